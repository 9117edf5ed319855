"""Damage to a sound file: in its data, which gets past the parser, or in its bytes. `random` makes every choice."""

import copy
import datetime
import functools
import json
import tomllib

import tomli_w

_NUMBERS = [0, 1, -1, 2, 0.5, -0.0, 1e-320, 1e-15, 1e15, 1e100, 1e308, -1e308, 2**63, 10**400, 10**9]
_NUMBERS += [float("inf"), float("nan")]
_TEXTS = ["", " ", "\0", "a\nb", "[red]", "é", "²", "x" * 5_000, "~nobody/x.jsonl", "\0.jsonl", "../..", "a:b"]
_TEXTS += ["ok", "crashed", "gmpb", "python", "none"]
_DEEP = functools.reduce(lambda inner, _: {"a": inner}, range(200), 1)
_KEYS = ["a", "kind", "every", "name", "swept", "²", "", "a.b", "events.drift.at.²", "offline_error"]
_PLAIN = [*_NUMBERS, *_TEXTS, True, [], {}, [[]], _DEEP]
_WORDS = [b"nan", b"-inf", b"1e999", b"1e308", b"0", b"9" * 30, b"\xff", b"1_0"]


def places(data, path=()):
    """Each table or list, with a key of it and the keys that lead there. Of a long list, only the first items."""
    for key in data if isinstance(data, dict) else range(min(len(data), 3)):
        yield data, key, path
        if isinstance(data[key], dict | list) and len(path) < 8:
            yield from places(data[key], (*path, key))


def _value(random, plain):
    return random.choice(
        [
            random.choice(_NUMBERS),
            random.choice(plain),
            random.choices(plain, k=random.randint(1, 3)),
            {random.choice(_KEYS): random.choice(plain)},
        ]
    )


def _damaged(data, random, *more_values):
    for _ in range(random.choice([1, 1, 2, 3])):
        if not (found := list(places(data))):
            break
        (holder, key, _), (donor, donated, _) = random.choices(found, k=2)
        action = random.choice(["set", "set", "number", "number", "remove", "add", "copy"])
        if action == "remove":
            del holder[key]
        elif action == "copy":
            holder[donated if isinstance(holder, dict) and isinstance(donor, dict) else key] = copy.deepcopy(
                donor[donated]
            )
        else:
            key = random.choice(_KEYS) if action == "add" and isinstance(holder, dict) else key
            value = random.choice(_NUMBERS) if action == "number" else _value(random, [*_PLAIN, *more_values])
            holder[key] = copy.deepcopy(value)
    return data


def spliced(sound, random):
    start = random.randint(0, len(sound))
    return sound[:start] + random.randbytes(random.randint(0, 8)) + sound[start + random.randint(0, 30) :]


def toml_data(content):
    return tomllib.loads(content.decode())


def json_lines_data(content):
    return [*map(json.loads, content.splitlines())]


def toml_file(sound, random):
    return tomli_w.dumps(_damaged(toml_data(sound), random, datetime.date(2000, 1, 1), datetime.time(1))).encode()


def json_lines_file(sound, random):
    lines = _damaged(json_lines_data(sound), random, None, "\ud800")
    return "".join(f"{json.dumps(line)}\n" for line in lines).encode()


def conversation(sound, random):
    lines, words = sound.split(b"\n"), [*sound.split(), *_WORDS]
    made_up = [b" ".join(random.choices(words, k=random.randint(1, 4))) for _ in range(3)]
    return b"\n".join(random.choices([*lines, *made_up], k=random.randint(1, 12)))
