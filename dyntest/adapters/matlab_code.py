"""Optimizers in MATLAB's language: a function of a problem, or the folder of an EDOLAB algorithm."""

import contextlib
import functools
import inspect
import json
import re
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np

from dyntest.adapters import line_protocol as protocol
from dyntest.adapters.edolab_settings import CLAIMS, STATED, Parameter, known_facts, refusal, signature_with
from dyntest.adapters.matlab_process import BRIDGE, find_interpreter, interpreter
from dyntest.adapters.patience import DEFAULT_PATIENCE, Seconds
from dyntest.adapters.programs import ProgramFailed
from dyntest.compiler.cache import cache_folder
from dyntest.simulation import Problem
from dyntest.support.errors import InputError
from dyntest.support.files import content_of
from dyntest.support.fingerprint import fingerprint
from dyntest.usercode.declarations import FileBacked
from dyntest.usercode.place import located

_CODE = re.compile(r"\.(m|p|mex\w*|oct)")
# Folders of the bridge that only code with such a text gets.
_ON_DEMAND = {
    "old_seeding": r"""(?i)\brandn?\s*\(\s*['"](seed|state|twister)['"]\s*,""",
    "missing_makedist": r"\bmakedist\b",
    "missing_pdist2": r"(?i)\bsquaredeuclidean\b",
}
_REPLACED = ("fitness", "BenchmarkGenerator", "rng")
_GIVEN = {"BenchmarkName", "MaxEvals", "FE", "Environmentcounter", "RecentChange"}


def _text(file: Path) -> str:
    """Without the lines that are comments, but with as many lines."""
    return re.sub(r"(?m)^[ \t]*[%#].*", "", content_of(file).decode(errors="replace")) if file.suffix == ".m" else ""


def _code_in(paths: Iterable[Path]) -> list[Path]:
    return sorted(path for path in paths if _CODE.fullmatch(path.suffix) and path.is_file())


def _reached(own: list[Path], nearby: list[Path]) -> list[Path]:
    """`own`, and those of the `nearby` functions that they name, however indirectly."""
    taken = {file.stem for file in own}
    files, others = list(own), [file for file in nearby if file.stem not in taken]
    for file in files:
        words = set(re.findall(r"\w+", _text(file)))
        files += [other for other in others if other.stem in words and other not in files]
    return files


class MatlabFunction(FileBacked):
    """A file `NAME.m` with `function NAME(problem)`, where `problem` is what `dyntest_connect` returns."""

    is_outside_python = True
    _kind = "function"

    def __init__(self, file: Path) -> None:
        if not re.fullmatch(r"[A-Za-z]\w*", file.stem, re.ASCII) or not _text(located(file)).lstrip(
            "\ufeff \t\r\n"
        ).startswith("function"):
            raise InputError(
                f"{file} is not a function that MATLAB can call. Begin it with `function NAME(problem)`, and call it "
                "NAME.m, where NAME is made of letters, digits and underscores."
            )
        find_interpreter()
        self._file, self.__name__ = PurePath(file), file.stem  # fingerprints pass over a pure path, so it may move

    def files(self) -> list[Path]:
        file = located(self._file)
        return _reached([file], _code_in([*file.parent.iterdir(), *file.parent.glob("private/*")]))

    def __call__(
        self, problem: Problem, rng: np.random.Generator, patience: Seconds = DEFAULT_PATIENCE, **settings: Any
    ) -> None:
        self._run(problem, rng, patience, settings, {})

    def _run(
        self,
        problem: Problem,
        rng: np.random.Generator,
        patience: float,
        settings: Mapping[str, Any],
        facts: Mapping[str, Any],
    ) -> None:
        greeting = protocol.greeting(problem, int(rng.integers(1, 2**31 - 1)), settings)
        with interpreter() as process:
            outcome = process.carry_out(self._task(self._kind, self.__name__, facts), patience, problem, greeting)
        if "error" in outcome and outcome["identifier"] != "dyntest:stop":
            raise _failure(outcome, facts)

    def _task(self, kind: str, name: str, facts: Mapping[str, Any]) -> dict[str, Any]:
        files = self.files()
        ours = ["seeding"] + ["edolab"] * (self._kind == "edolab")
        text = "\n".join(map(_text, files))
        on_demand = [BRIDGE / folder for folder, pattern in _ON_DEMAND.items() if re.search(pattern, text)]
        path = list(dict.fromkeys([*(BRIDGE / folder for folder in ours), *map(_folder_on_path, files), *on_demand]))
        # A function in the current folder would win over those on the path.
        names = {*_REPLACED, *(file.stem for file in files if file.parent != Path.cwd())}
        is_shadowed = any(Path(f"{name}.m").exists() for name in names if self._kind == "edolab" or name != "fitness")
        folder = _empty_folder() if is_shadowed else Path.cwd()
        return {"kind": kind, "name": name, "folder": str(folder), "path": list(map(str, path)), "facts": facts}


def _folder_on_path(file: Path) -> Path:
    """MATLAB finds private functions, classes and packages from the folder above theirs."""
    return next(each for each in file.parents if each.name != "private" and not each.name.startswith(("@", "+")))


def _empty_folder() -> Path:
    folder = (cache_folder() or Path(tempfile.mkdtemp())) / "matlab-work"
    folder.mkdir(exist_ok=True)
    return folder


class MatlabAlgorithm(MatlabFunction):
    """An algorithm of EDOLAB's MATLAB edition, whose `fitness` and `BenchmarkGenerator` are replaced."""

    _kind = "edolab"

    def __init__(self, main: Path) -> None:
        super().__init__(main)
        self.__name__ = main.stem.removeprefix("main_")

    def claims(self) -> dict[str, Any]:
        return dict(CLAIMS)

    def files(self) -> list[Path]:
        """Those of its folder, and what it uses of the other algorithms and the utilities of its checkout."""
        main = located(self._file)
        inside, checkout = _code_in(main.parent.rglob("*")), main.parent.parent.parent
        is_in_checkout = main.parent.parent.name == "Algorithm"
        around = _code_in([*checkout.glob("Algorithm/*/*"), *checkout.glob("Utility/**/*")]) if is_in_checkout else []
        own = [main, *(file for file in inside if file.parent == main.parent and file != main)]
        own += [file for file in inside if _folder_on_path(file) != file.parent]
        return _reached(
            [file for file in own if file.stem not in _REPLACED],
            [file for file in inside + around if file.stem not in _REPLACED],
        )

    @property
    def __signature__(self) -> inspect.Signature:
        patience = inspect.signature(self.__call__).parameters["patience"]
        signature = signature_with(self._parameters)
        return signature.replace(
            parameters=[*signature.parameters.values(), patience.replace(kind=patience.KEYWORD_ONLY)]
        )

    @functools.cached_property
    def _parameters(self) -> list[Parameter]:
        name, files = f"getAlgConfigurableParameters_{self.__name__}", self.files()
        if not any(file.stem == name for file in files):
            return []
        # Kept on disk, so that checking a command line starts no interpreter.
        kept = (folder := cache_folder()) and folder / f"edolab-{fingerprint(name, [*map(content_of, files)])}.json"
        with contextlib.suppress(OSError, ValueError, TypeError):
            return [Parameter(*each) for each in json.loads(kept.read_bytes() if kept else "")]
        parameters = self._described(name)
        with contextlib.suppress(OSError):
            if kept:
                kept.write_text(json.dumps(parameters))
        return parameters

    def _described(self, name: str) -> list[Parameter]:
        try:
            with interpreter() as process:
                outcome = process.carry_out(self._task("describe", name, {}), DEFAULT_PATIENCE)
            if "error" in outcome:
                raise _failure(outcome, {})
            return [
                Parameter(key, each["value"], each.get("type", ""), each.get("description", ""), each.get("options"))
                for key, each in outcome["result"].items()
            ]
        except (ProgramFailed, AttributeError, KeyError, TypeError) as error:
            raise InputError(
                f"{name}.m gives no parameters ({error}). Have it return a struct whose fields each have a `value`."
            ) from None

    def __call__(
        self, problem: Problem, rng: np.random.Generator, patience: Seconds = DEFAULT_PATIENCE, **settings: Any
    ) -> None:
        facts, own = known_facts(problem, settings), {each.name for each in self._parameters}
        self._refuse_unstated_arguments(facts)
        self._run(problem, rng, patience, {key: settings[key] for key in settings if key in own}, facts)

    def _refuse_unstated_arguments(self, facts: Mapping[str, Any]) -> None:
        """Main must be given some number for them, so that it can pass them on and size its statistics."""
        statements = re.sub(r"\.\.\..*\n", " ", _text(located(self._file)))
        statements = re.sub(r"(?m)^.*\b(function|BenchmarkGenerator|CurrentError)\b.*|%.*", "", statements)
        for fact in STATED.keys() - facts.keys():
            if used := re.search(rf"(?<![\w.'])(\w*ProParameters\.)?{fact}\b(?!\s*=[^=])", statements):
                raise ProgramFailed(refusal(used[0], fact), "crashed")


def _failure(outcome: Mapping[str, Any], facts: Mapping[str, Any]) -> ProgramFailed:
    stack = outcome["stack"] if isinstance(outcome["stack"], list) else [outcome["stack"]]
    frames = [each for each in stack if each["file"] and not Path(each["file"]).is_relative_to(BRIDGE)]
    message = outcome["error"]
    if facts and frames and re.search("undefined|field|member", message, re.IGNORECASE):
        # Octave does not say which field is missing.
        read = re.findall(r"\bProblem\.(\w+)(?!\w|\s*=[^=])", _statement_at(frames[0]))
        message = next((refusal(f"Problem.{name}", name) for name in read if name not in {*facts, *_GIVEN}), message)
    failure = ProgramFailed(message, "invalid-point" if outcome["identifier"] == "dyntest:point" else "crashed")
    failure.stack = "\n".join(
        f'  File "{each["file"]}", line {each["line"]}, in {each["name"]}\n    '
        + _statement_at(each).strip().partition("\n")[0]
        for each in reversed(frames)
    )
    return failure


def _statement_at(frame: Mapping[str, Any]) -> str:
    with contextlib.suppress(InputError):
        rest = "\n".join(_text(Path(frame["file"])).splitlines()[max(frame["line"] - 1, 0) :])
        return re.split(r"(?<!\.\.\.)(?<!\.\.\. )\n", rest, maxsplit=1)[0]
    return ""
