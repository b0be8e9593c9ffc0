"""--customise, the only way in which the program runs a user's Python file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ...core.errors import InputError

CustomiseOption = Annotated[
    Path | None,
    Option(metavar="FILE.py", help="Run this Python file, whose customise(model, instance) adds constraints or costs."),
]


@dataclass(frozen=True)
class CustomiseFile:
    """It carries the file's text, so that it can be sent to a worker that has none of the user's files."""

    file: str
    text: bytes

    @classmethod
    def read(cls, path: Path | None) -> "CustomiseFile | None":
        """The file is run once here, so that a fault in it is found before any work is done."""
        if path is None:
            return None
        try:
            script = cls(str(path), path.read_bytes())
        except OSError as error:
            raise InputError(f"{path}: cannot be read: {error.strerror}") from None
        script.function()
        return script

    @property
    def __name__(self) -> str:
        return Path(self.file).name

    def function(self) -> Any:
        from ...models.customising import fault_in

        names: dict[str, Any] = {"__name__": "customise", "__file__": self.file}
        try:
            exec(compile(self.text, self.file, "exec"), names)
        except SyntaxError as error:
            raise InputError(f"{Path(error.filename or self.file).name}, line {error.lineno}: {error.msg}") from None
        except (Exception, SystemExit) as error:
            raise InputError(fault_in(self.file, error)) from None
        if not callable(names.get("customise")):
            raise InputError(f"{self.__name__}: must define a function customise(model, instance)")
        return names["customise"]

    def __call__(self, model: Any, instance: Any) -> object:
        return self.function()(model, instance)
