"""Runs a pair's XML sources in Python, with no Apertium.

`pair_file` puts the stages together, and is the place to start reading. Here is each stage, with the stock
program that it stands for, and its module:

    analyser        lt-proc                 analyser
    pretransfer     apertium-pretransfer    units
    bilingual       lt-proc -b              units
    rules           apertium-transfer -b    transfer, t1x
    generator       lt-proc -g              units
    postgenerator   lt-proc -p              post_generator

In place of lt-comp, `dix` reads a dictionary, `cache` stores what was read, and `dictionary` searches it.
"""
