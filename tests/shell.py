"""The command line, called in this process."""

import json

from click.testing import CliRunner

from lossframe._interface.shell import commands


def invoke(*words):
    return CliRunner().invoke(commands, list(map(str, words)), catch_exceptions=False)


def succeed(*words):
    done = invoke(*words)
    assert done.exit_code == 0, done.output
    return done


def document(*words):
    return json.loads(succeed(*words, "--json").stdout)


def refusal(*words):
    done = invoke(*words)
    assert done.exit_code == 2, done.output
    return done.stderr
