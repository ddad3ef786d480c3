import json
import os
import select
import subprocess
import sys
import time

MTPOS = [sys.executable, "-m", "mtpos"]


def mtpos(*arguments, stdin=b"", check=True, **settings):
    """Run the real command. The result has `out` and `err` as text."""
    data = stdin.encode() if isinstance(stdin, str) else stdin
    done = subprocess.run([*MTPOS, *map(str, arguments)], input=data, capture_output=True, **settings)
    done.out, done.err = done.stdout.decode(), done.stderr.decode()
    assert "Traceback" not in done.err, done.err
    if check:
        assert done.returncode == 0, done.err
    return done


def refusal(*arguments, **settings):
    """The message of a command that must fail."""
    done = mtpos(*arguments, check=False, **settings)
    assert done.returncode == 1, done.err
    return done.err


def read_until(file, ending, seconds=30):
    """What a live process writes, up to `ending`."""
    data = b""
    while not data.endswith(ending):
        assert select.select([file], [], [], seconds)[0], f"no answer after {data!r}"
        chunk = os.read(file.fileno(), 1 << 16)
        assert chunk, f"the output ended after {data!r}"
        data += chunk
    return data


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


def error_percent(model, gold):
    """On the ambiguous words of a .tagged file that has its .untagged twin beside it."""
    return json.loads(mtpos("evaluate", model, "--gold", gold, "--json").out)["ambiguous"]["percent"]


def sample(source, path, words):
    """Writes evenly spaced lines of `source`, about this many words, to `path`."""
    data = source.read_bytes()
    path.write_bytes(b"".join(data.splitlines(True)[:: max(1, len(data.split()) // words)]))
    return path


def check_stream_cases(corpora, model):
    cases = json.loads((corpora.parent / "stream-cases.json").read_text("utf-8"))
    assert cases
    for case in cases:
        done = mtpos("tag", "-g", *case["flags"], model, stdin=case["input"], check=False)
        if case.get("refuse"):
            assert done.returncode and done.err, case["name"]
        else:
            assert done.returncode == 0 and done.out in case["accept"], case["name"]
