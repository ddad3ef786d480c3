"""A stage of a toy English-Spanish pair: `toy_stage.py [-z] analyse|generate|copy [FAULT TRIGGER] [--log FILE]`."""

import os
import re
import sys
import time

WORDS = {
    "he": {"he<prn><sg>": "él"},
    "they": {"they<prn><pl>": "ellos"},
    "the": {"the<det>": "el"},
    "my": {"my<det>": "mi"},
    "books": {"book<n><pl>": "libros", "book<vblex><sg>": "reserva"},
    "flies": {"fly<n><pl>": "moscas", "fly<vblex><sg>": "pilota"},
    "watches": {"watch<vblex><sg>": "mira", "watch<n><pl>": "relojes"},
    "plane": {"plane<n><sg>": "avión"},
    "room": {"room<vblex><pl>": "alojan", "room<n><sg>": "cuarto"},
    "see": {"see<vblex><pl>": "ven"},
    "sees": {"see<vblex><sg>": "ve"},
    "cats": {"cat<n><pl>": "gatos"},
    "today": {"today<adv>": "hoy"},
    ".": {".<sent>": "."},
}
SPANISH = {analysis: word for analyses in WORDS.values() for analysis, word in analyses.items()}


def analyse(text):
    def unit(found):
        word = found[1]
        return f"^{word}/{'/'.join(WORDS.get(word.lower(), ['*' + word]))}$" if word else found[0]

    return re.sub(r"\\.|\[(?:[^\\\]]|\\.)*\]|(\w+|\.)", unit, text)


def generate(text):
    return re.sub(r"\\.|\^([^$]*)\$", lambda m: SPANISH.get(m[1], m[1]) if m[1] else m[0], text)


def segments():
    rest = b""
    while chunk := os.read(0, 1 << 16):
        *ended, rest = (rest + chunk).split(b"\0")
        yield from ended
    yield rest


def main(arguments):
    flush = "-z" in arguments
    job, fault, trigger, *_ = [a for a in arguments if a != "-z"] + [None, None]
    for segment in map(bytes.decode, segments()):
        if fault == "--log":
            with open(trigger, "a") as log:
                log.write(segment + "\n")
        elif fault == "noisy":
            sys.stderr.write("warning\n" * 100)
        elif fault and trigger in segment:
            if fault in ("crash", "buffer"):
                os.abort()
            if fault == "hang":
                time.sleep(600)
            if fault == "swallow":
                continue
            if fault == "split":
                segment = "junk\0" + segment
        answer = {"analyse": analyse, "generate": generate, "copy": str}[job](segment)
        sys.stdout.buffer.write(answer.encode() + b"\0" * flush)
        if fault != "buffer":
            sys.stdout.buffer.flush()


if __name__ == "__main__":
    main(sys.argv[1:])
