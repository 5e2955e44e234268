"""A number of one object's that outlasts a power cut."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from maxi.objects.context import Context


class Kept:
    def __init__(self, context: "Context", what: str, default: int = 0) -> None:
        self._saved = context.service.network.saved_state()
        self._key = what + ":" + context.settings.name
        self.value: int = self._saved.get(self._key, default)

    def keep(self, value: int) -> None:
        if value != self.value:
            self.value = value
            self._saved.put(self._key, value)
