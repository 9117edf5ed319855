"""An optimizer's settings: its keyword parameters, checked against their annotations."""

import contextlib
import inspect
import json
from collections.abc import Callable, Mapping
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from pydantic import create_model
from pydantic.fields import FieldInfo

from dyntest.optimizers.builtin import Builtin
from dyntest.support.errors import InputError, did_you_mean
from dyntest.support.validation import BrokenRule, Model, Real, Whole, validate

_CHECKED = {int: Whole, float: Real, bool: bool}
_LIMITS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}


class Options(NamedTuple):
    """In an annotation: the texts that a setting may be. A number is left to the optimizer."""

    texts: tuple[str, ...]

    def spelled(self, value: Any, where: str) -> Any:
        if not isinstance(value, str) or value in self.texts:
            return value
        if found := next((text for text in self.texts if text.casefold() == value.casefold()), None):
            return found
        raise InputError(f"{where} is '{value}', which is not one of its options. {did_you_mean(value, self.texts)}")


class Setting(NamedTuple):
    name: str
    default: Any  # inspect.Parameter.empty if it must be given
    description: str
    limits: str
    annotation: Any

    def described(self, given: Mapping[str, Any]) -> "Setting":
        """With its value as text, and nothing of the user's that another process would have to import."""
        value = given.get(self.name, self.default)
        shown = (
            str(value).lower()
            if isinstance(value, bool | None)
            else f"{value:g}"
            if type(value) is float
            else repr(value)
        )
        return self._replace(default="required" if value is inspect.Parameter.empty else shown, annotation=None)


def as_json(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What has no JSON form is only named; the fingerprint covers it."""
    text = json.dumps(dict(settings), default=lambda value: type(value).__name__, skipkeys=True)
    return json.loads(text, parse_constant=str)


def _signature(function: Callable[..., Any]) -> inspect.Signature:
    with contextlib.suppress(Exception):  # an annotation may name what only a type checker imports
        return inspect.signature(function, eval_str=True)
    try:
        return inspect.signature(function)
    except ValueError:  # a function written in C need not have one
        return inspect.signature(lambda *arguments, **settings: None)


def settings_of(function: Callable[..., Any]) -> dict[str, Setting]:
    """The parameters after `problem` and `rng`."""
    settings = {}
    for parameter in list(_signature(function).parameters.values())[2:]:
        if parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            extras = get_args(parameter.annotation)[1:] if get_origin(parameter.annotation) is Annotated else ()
            info = next((extra for extra in extras if isinstance(extra, FieldInfo)), FieldInfo())
            limits = [
                f"{sign} {getattr(rule, key):g}"
                for rule in info.metadata
                for key, sign in _LIMITS.items()
                if hasattr(rule, key)
            ] + [text for extra in extras if isinstance(extra, Options) for text in extra.texts]
            settings[parameter.name] = Setting(
                parameter.name, parameter.default, info.description or "", ", ".join(limits), parameter.annotation
            )
    return settings


def validated(function: Callable[..., Any], given: Mapping[str, Any], where: str) -> dict[str, Any]:
    """`given`, under the parameters' own spelling and converted to their types."""
    settings, signature = settings_of(function), _signature(function)
    spellings = {name.lower(): name for name in settings} | {name: name for name in settings}
    takes_any = any(parameter.kind is parameter.VAR_KEYWORD for parameter in signature.parameters.values())
    chosen = {}
    for key, value in given.items():
        if name := spellings.get(key) or spellings.get(key.lower().replace("-", "_")):
            chosen[name] = _converted(settings[name], value, where)
        elif takes_any:
            chosen[key] = value
        else:
            raise InputError(f"{where}: '{key}' is not one of its settings. {did_you_mean(key, settings)}")
    _refuse_idle(function, where)
    try:
        signature.bind("problem", "rng", **chosen)
        if isinstance(function, Builtin) and function.check:
            function.check(function.settings(**chosen))
    except TypeError as error:
        raise InputError(
            f"{where} cannot be called as optimizer(problem, rng): {error}. Its parameters are {signature}. "
            "Start them with (problem, rng), and give the others defaults or set them after commas."
        ) from None
    except BrokenRule as rule:
        raise InputError(f"{where}: {rule.path[0]} {rule}") from None
    return chosen


def _refuse_idle(function: Callable[..., Any], where: str) -> None:
    """Calling one of these would not run its loop."""
    if inspect.isgeneratorfunction(function) or inspect.iscoroutinefunction(function):
        raise InputError(f"{where} has `yield` or `async`, so calling it runs nothing. Make it a plain function.")
    if not inspect.isclass(function):
        return
    if hasattr(function, "ask") and hasattr(function, "tell"):
        raise InputError(f"{where} is an ask/tell class. Create it in a function under dyntest.adapters.ask_tell.")
    takes_problem = len(_signature(function).parameters) >= 2
    if not takes_problem and any("__call__" in vars(base) for base in function.__mro__):
        raise InputError(f"{where} is a class. Give an object of it, as in `optimizer = {function.__name__}()`.")


def _converted(setting: Setting, value: Any, where: str) -> Any:
    hint = setting.annotation
    kind, *extras = get_args(hint) if get_origin(hint) is Annotated else (hint,)
    if options := next((extra for extra in extras if isinstance(extra, Options)), None):
        return options.spelled(value, f"{where}: {setting.name}")
    if hint is inspect.Parameter.empty and type(setting.default) is float:
        kind = float
    if not isinstance(kind, type) or kind not in _CHECKED or (value is None and setting.default is None):
        return value
    field: Any = {"value": (Annotated[_CHECKED[kind], *extras, None], ...)}
    try:
        return vars(validate(create_model("Settings", __base__=Model, **field), {"value": value}, ""))["value"]
    except InputError as error:
        raise InputError(f"{where}: {setting.name}{str(error).removeprefix(': value')}") from None
