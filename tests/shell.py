"""Two ways to run a block of commands from the manual. Each raises if a command fails."""

import re
import shlex
import subprocess

from sixport.cli.main import main

# `sixport` and words in which a shell would see nothing special, and then perhaps a comment.
_PLAIN = re.compile(r"(sixport(?: +[-+\w.,:=%/@]+)*)(?: +#.*)?")


def bash(block):
    subprocess.run(["bash", "-ec", block], check=True)


def in_process(block):
    """Saves each command its second of imports. A block that needs a shell still gets one."""
    lines = [_PLAIN.fullmatch(line) for line in block.replace("\\\n", "").splitlines() if line]
    if not all(lines):
        return bash(block)
    for line in lines:
        assert main(shlex.split(line[1])[1:]) == 0, line[1]
