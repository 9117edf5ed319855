"""Pydantic models that forgive letter case, refuse misspellings, and explain themselves in one message."""

import re
from collections.abc import Mapping, Sequence
from numbers import Integral
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from dyntest.support.errors import InputError, did_you_mean
from dyntest.support.toml_text import parse_toml

M = TypeVar("M", bound=BaseModel)


class BrokenRule(ValueError):
    """Raised in a validator, to blame a key below the table that is being checked."""

    def __init__(self, key: str, rule: str) -> None:
        super().__init__(rule)
        self.path = tuple(int(part) if part.isdecimal() else part for part in key.split("."))


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false. Write the number.")
    return value


Whole = Annotated[int, BeforeValidator(_not_boolean)]
Real = Annotated[float, BeforeValidator(_not_boolean)]


class Model(BaseModel):
    """A frozen table of known keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        if not isinstance(data, Mapping):
            return data
        table: dict[str, Any] = {}
        for key, value in data.items():
            name = str(key).lower()
            if name not in cls.model_fields:
                raise BrokenRule(name, f"is not a known key. {did_you_mean(name, cls.model_fields)}")
            if name in table:
                raise BrokenRule(name, "is given twice, in different letter case. Remove one.")
            annotation = cls.model_fields[name].annotation
            choices = get_args(annotation) if get_origin(annotation) is Literal else ()
            if choices and isinstance(choices[0], str) and isinstance(value, str):
                value = value.lower()
                if value not in choices:
                    raise BrokenRule(name, f"is not a known choice. {did_you_mean(value, choices)}")
            table[name] = value
        return table


def parse_value(text: str) -> Any:
    """A value typed on the command line: TOML where it parses as that, `none` for nothing, otherwise plain text."""
    text = text.strip()
    if text.lower() in ("none", "null"):
        return None
    try:
        return parse_toml(f"value = {text.lower() if text.lower() in ('true', 'false') else text}", "")["value"]
    except InputError:
        return float(text) if re.fullmatch(r"[+-]?(\.\d+|\d+\.)", text) else text


def split_commas(text: str) -> list[str]:
    """Split at the commas that stand outside brackets and quotes."""
    parts, depth = [""], 0
    for token in re.findall(r"""(?:"[^"]*"|'[^']*'|.)""", text, re.DOTALL):
        depth += (token in ("[", "{")) - (token in ("]", "}"))
        if token == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += token
    return parts


def validate(model: type[M], data: Mapping[str, Any], where: str) -> M:
    """`data` as a `model`, or an `InputError` about its first fault."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(f"{where}: {_explain(error.errors()[0], data)}") from None


_RULES = {
    "missing": "is missing. Add it.",
    "finite_number": "must be a finite number. Replace it with one.",
    "greater_than": "must be above {gt}. Raise it.",
    "greater_than_equal": "must be at least {ge}. Raise it.",
    "less_than": "must be below {lt}. Lower it.",
    "less_than_equal": "must be at most {le}. Lower it.",
    "too_short": "needs {min_length} or more items. Add some.",
    "too_long": "may have at most {max_length} items. Remove some.",
    "int": "must be a whole number. Write it in digits, without quotes or a unit.",
    "float": "must be a number. Write it without quotes or a unit, and 5% as 0.05.",
    "bool": "must be true or false. Write one of them.",
    "string": "must be text. Put it in quotes.",
    "tuple": "must be a list. Write it in square brackets.",
    "list": "must be a list. Write it in square brackets.",
    "dict": "must be a table. Write its keys under a [heading].",
    "model": "must be a table. Write its keys under a [heading].",
    "callable": "must be a Python function. A file cannot hold code, so pass it to load_scenario from Python.",
}


def _explain(fault: ErrorDetails, data: Mapping[str, Any]) -> str:
    context = fault.get("ctx", {})
    cause = context.get("error")
    template = _RULES.get(fault["type"]) or _RULES.get(fault["type"].partition("_")[0])
    if cause is not None:
        rule = str(cause)
    elif template:
        rule = template.format(**{name: f"{limit:,.12g}" for name, limit in context.items() if _is_number(limit)})
    else:
        rule = f"is not valid. {fault['msg']}."
    return f"{_locate((*fault['loc'], *getattr(cause, 'path', ())), data)} {rule}".strip()


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def _locate(path: Sequence[str | int], data: Any) -> str:
    """`a.b[2] = value` for a path into `data`. Pydantic's paths also hold union tags, which are passed over."""
    place = ""
    for position, step in enumerate(path):
        if isinstance(data, Mapping) and not str(step).startswith("<"):
            place += f".{step}"
            folded = {str(key).lower(): value for key, value in data.items()}
            if str(step).lower() not in folded:
                return ".".join([place[1:], *map(str, path[position + 1 :])])
            data = folded[str(step).lower()]
        elif isinstance(data, list | tuple) and isinstance(step, int) and step < len(data):
            place, data = f"{place}[{step}]", data[step]
    if isinstance(data, Mapping):
        return place[1:]
    shown = str(data).lower() if isinstance(data, bool) else repr(data)
    return f"{place[1:]} = {shown if len(shown) <= 60 else shown[:57] + '...'}"


def checked_whole(name: str, value: Any, least: int, most: int) -> int:
    """An argument that must be a whole number in a range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} = {value!r} must be a whole number from {least:,} to {most:,}. Choose one of those.")
    return int(value)


def checked_seed(seed: Any) -> int:
    return checked_whole("seed", seed, 0, 10**15)


def checked_seconds(name: str, value: Any) -> float:
    if isinstance(value, bool) or not (isinstance(value, int | float) and 0 < value <= 1e6):
        raise InputError(f"{name} = {value!r} must be above 0 and at most 1,000,000 seconds. Choose such a number.")
    return float(value)
