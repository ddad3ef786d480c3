import subprocess
import sys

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
