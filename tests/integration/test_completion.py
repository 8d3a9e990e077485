# SPDX-License-Identifier: Apache-2.0
"""What Tab offers in bash and zsh, held against each program's own help."""
import re
import shlex
import subprocess

import pytest

from ecall_sim.events import TIMEOUT_S
from rig.paths import SOURCE_DIR

BASH = """
source "$0/bash/$1"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); "_$1"; echo "${COMPREPLY[@]}"
"""
# zsh completes only in its line editor, so a second one runs on a pty and lists what it is offered.
ZSH = """
zmodload zsh/zpty; zpty shell zsh -f
zpty -w shell "source $0/setup.zsh"; zpty -n -w shell "$1"$'\\t'
zpty -r shell output '*<finished>*'; zpty -d shell; print -r -- $output
"""
ZSH_SETUP = """
fpath=({folder} $fpath); autoload -U compinit; compinit -u -C -d {dump}
compadd() {{
    local -a found
    if (( ! ${{@[(I)-[ODA]]}} )); then builtin compadd -O found "$@"; offered+=($found); fi
    builtin compadd "$@"
}}
report() {{ _main_complete; print -r -- "<offered>$offered<finished>" }}
zle -C report complete-word report; bindkey '^I' report
"""


@pytest.fixture(scope="module", params=["bash", "zsh"])
def complete(request, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("shell")
    folder = SOURCE_DIR / "completion"
    (scratch / "setup.zsh").write_text(ZSH_SETUP.format(folder=shlex.quote(f"{folder}/zsh"),
                                                        dump=scratch / "dump"))
    (scratch / "some-file").touch()
    (scratch / "some-folder").mkdir()

    def offers(line):
        command = (["bash", "-c", BASH, folder, *line.replace("=", " = ").split(" ")]
                   if request.param == "bash" else ["zsh", "-fc", ZSH, scratch, line])
        output = subprocess.run(command, cwd=scratch, check=True, capture_output=True, text=True,
                                timeout=TIMEOUT_S).stdout
        return set(output.rpartition("<offered>")[2].partition("<finished>")[0].split())

    return offers


def usage(build_dir, program):
    return subprocess.check_output([build_dir / program, "--help"], text=True)


def test_every_command_is_offered(complete, build_dir):
    commands = set(re.findall(r"^  ([a-z][\w-]*)", usage(build_dir, "ecallctl"), re.MULTILINE))
    assert complete("ecallctl ") == commands


@pytest.mark.parametrize("line", ["ecalld --", "ecallctl probe --"])
def test_every_option_is_offered(complete, build_dir, line):
    assert complete(line) == set(re.findall(r"^  (?:-\w, )?(--[\w-]+)",
                                            usage(build_dir, line.split()[0]), re.MULTILINE))


@pytest.mark.parametrize("line, offers", [
    ("ecallctl --json start ", "manual automatic test reconfiguration"),
    ("ecallctl start test m", ""),
    ("ecallctl msd ", "show decode encode"),
    ("ecallctl msd encode some", "some-file some-folder"),
    ("ecallctl probe --plugin ", "at qmi mbim modemmanager"),
    ("ecallctl probe --plugin=m", "mbim modemmanager"),
    ("ecallctl probe --baud 9600 modem", "modemmanager"),
    ("ecallctl status --p", ""),
    ("ecalld --state-dir some", "some-folder"),
])
def test_an_argument_is_completed_by_its_kind(complete, line, offers):
    assert complete(line) == set(offers.split())
