"""Runs a pair's XML sources in Python, with no Apertium.

`pair_file` puts the stages together, and is the place to start reading. Each stands for a stock program:

    analyser        lt-proc                 running_text
    pretransfer     apertium-pretransfer    units
    bilingual       lt-proc -b              units
    rules           apertium-transfer -b    transfer, t1x
    generator       lt-proc -g              units
    postgenerator   lt-proc -p              running_text

In place of lt-comp, `dix` reads a dictionary, `cache` stores what was read, and `dictionary` searches it.
"""
