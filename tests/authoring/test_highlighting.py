"""The TextMate grammar knows the words that the parser does, and the extension's files fit together."""

import json
import re

from support import ROOT

from springline.compiler.functions import FUNCTIONS, RESERVED
from springline.language.parser import grammar

EXTENSION = ROOT / "grammar" / "vscode"
PACKAGE = json.loads((EXTENSION / "package.json").read_text(encoding="utf-8"))
HIGHLIGHTING = json.loads((EXTENSION / "rules.tmLanguage.json").read_text(encoding="utf-8"))


def words(*scopes):
    patterns = (rule.get("match", "") for rule in HIGHLIGHTING["patterns"] if rule.get("name", "").startswith(scopes))
    lists = (re.fullmatch(r"\\b\(\?:([\w|]+)\)\\b", pattern) for pattern in patterns)
    return sorted(word for listed in lists if listed for word in listed[1].split("|"))


def test_the_keywords_are_the_grammars():
    keywords = [terminal.pattern.value for terminal in grammar().terminals if terminal.pattern.value.isalpha()]
    assert words("keyword", "storage", "constant.language") == sorted(keywords)


def test_the_functions_are_the_compilers():
    assert words("support.function") == sorted({*RESERVED, *FUNCTIONS} - {"id"})


def test_the_extension_names_files_that_exist():
    (language,), (highlighting,) = PACKAGE["contributes"]["languages"], PACKAGE["contributes"]["grammars"]
    assert all(
        (EXTENSION / name).is_file() for name in (PACKAGE["main"], language["configuration"], highlighting["path"])
    )
    assert (highlighting["language"], highlighting["scopeName"]) == (language["id"], HIGHLIGHTING["scopeName"])
