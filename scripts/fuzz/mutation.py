"""Changes that keep most of an input's structure, so that it gets past the first checks."""

import io
import math
import re
import sys
import tomllib
import zipfile
from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

import tomli_w

_TOKEN = re.compile(r"\d+\.?\d*(?:e-?\d+)?|\\?[^\W\d]+|[ \t]+|.", re.DOTALL)
_NUMERALS = (
    *("0", "1", "2", "-1", "0.5", "1/3", "1e308", "1e309", "1e-320", "1e-999", "1e999999999"),
    *("9" * 20, "9" * 400, "0." + "0" * 400 + "1", "1,000", "1048577", "٣", "²", "½"),
)
_NUMBERS = (0, 1, -1, 2, 7, 10**7, 2**63 - 1, 0.5, 1e-14, 1e15, 1e-300, 1e300, -1e300, 5e-324)
_VALUES: tuple[object, ...] = (*_NUMBERS, math.inf, math.nan, True, "", *"txyza", [], {}, [0xD800])
_ODD_CHARACTERS = "\0\t\r\n\x0b\x0c\x1c\x85\xa0\u0307\u200b\u2028\u202e\ufeffİßﬁ𝑥😀"
_BRACKETS = ("()", "[]", "{}", "||", '""', "''")


class Mutator:
    """`words` are the ones that mean something to the parser."""

    def __init__(self, random: Random, words: Sequence[str]) -> None:
        self._random, self._pick, self._words = random, random.choice, words

    def text(self, data: bytes) -> bytes:
        return self._edited(data.decode(errors="ignore")).encode()

    def document(self, data: bytes) -> bytes:
        """One value of the TOML is changed, copied, renamed or dropped."""
        try:
            root = tomllib.loads(data.decode())
            holder, key = self._pick(list(_places(root)))
        except (ValueError, IndexError, RecursionError):
            return self.text(data)
        action = self._random.random()
        if action < 0.85:
            holder[key] = self._changed(holder[key])
        elif isinstance(holder, list):
            holder[key : key + 1] = [holder[key]] * self._pick((0, 2, 60))
        elif (name := self._pick(("", "", "t", "x", "y", "z", "a", "0", "9"))) == "":
            del holder[key]
        else:
            holder[name] = holder.pop(key)
        return tomli_w.dumps(root).encode()

    def workbook(self, data: bytes) -> bytes:
        """One part of the archive is changed or dropped, and the checksums still hold."""
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                parts = {name: archive.read(name) for name in archive.namelist()}
            name = self._pick([*parts, *(name for name in parts if "sheets/" in name)])
        except Exception:  # mutated bytes can make zipfile raise nearly anything
            return data
        if self._random.random() < 0.03:
            del parts[name]
        else:
            parts[name] = self._markup(parts[name].decode(errors="ignore")).encode()
        file = io.BytesIO()
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in parts.items():
                archive.writestr(name, content)
        return file.getvalue()

    def _markup(self, xml: str) -> str:
        """It stays well formed, more often than not."""
        elements = r"<(c|row|v|sheet|si|xf)\b[^>]*?(?:/>|>.*?</\1>)"
        pattern = self._pick((elements, r'(?<==")[^"]*', r"(?<=>)[^<]+"))
        if not (found := list(re.finditer(pattern, xml))):
            return xml
        old = self._pick(found)
        if pattern == elements:
            new = old[0] * self._pick((0, 2, 300))
        else:
            new = self._pick((self._edited(old[0]), self._pick(found)[0], self._pick(_NUMERALS)))
        return xml[: old.start()] + new + xml[old.end() :]

    def _changed(self, value: Any) -> Any:
        if self._random.random() < 0.15:
            return self._pick(_VALUES)
        if isinstance(value, bool):
            return not value
        if isinstance(value, int | float) and abs(value) <= sys.float_info.max:
            return self._pick((*_NUMBERS, -value, value + 1e-15, value * 1e6))
        if isinstance(value, list):  # a range moves, shrinks or grows as a whole
            shift, scale = self._pick(_NUMBERS), self._pick(_NUMBERS)
            return [shift + scale * each if type(each) is float else each for each in value]
        return self._edited(value) if isinstance(value, str) else value

    def _edited(self, text: str) -> str:
        tokens = _TOKEN.findall(text) or [""]
        start = self._random.randrange(len(tokens))
        end = start + self._pick((1, 1, 1, 2, 3, 6, 12))
        before, old, after = map("".join, (tokens[:start], tokens[start:end], tokens[end:]))
        elsewhere = self._random.randrange(len(tokens))
        word, copied = self._pick(self._words), "".join(tokens[elsewhere:][: end - start])
        brackets = self._pick(_BRACKETS)
        times = self._pick((1, 1, 1, 2, 3, 150))
        if old[:1].isdigit() and self._random.random() < 0.7:
            return before + self._pick(_NUMERALS) + "".join(tokens[start + 1 :])
        choices = (
            *("", word, f" {word} {old}", old + word, copied, copied + old, old * (times + 1)),
            *(self._pick(_NUMERALS), self._pick(_ODD_CHARACTERS) + old),
            f"{word}({old})",
            f"{old}{self._pick('+-*/^<,')}{self._pick((word, copied, *_NUMERALS[:9]))}",
            brackets[0] * times + old + brackets[1] * times,
            f"{old}\n{self._pick(text.split(chr(10)))}\n",
        )
        return before + self._pick(choices) + after


def _places(holder: Any) -> Iterator[tuple[Any, Any]]:
    """Each list or table, with each of its keys."""
    if isinstance(holder, dict | list):
        for key in holder if isinstance(holder, dict) else range(len(holder)):
            yield holder, key
            yield from _places(holder[key])
