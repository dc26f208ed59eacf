"""What the pages are shown: the latest document on each topic.

Nothing is queued for a page. Each asks for what has changed since it last asked, so one that stops
reading costs no memory, holds nobody up, and is up to date as soon as it reads again.
"""

import json
import threading
import time
from collections.abc import Callable
from typing import Any

Document = dict[str, Any]


class Hub:
    """Topics by name. Any thread may publish."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._version = 0
        self._topics: dict[str, tuple[int, str]] = {}  # the oldest change first
        self.listeners: set[Callable[[], object]] = set()

    def publish(self, topic: str, document: Document | None) -> None:
        """Replace a topic's document, which must be strict JSON, and wake the listeners."""
        text = json.dumps(document, separators=(",", ":"), allow_nan=False)
        with self._lock:
            if topic in self._topics and self._topics[topic][1] == text:
                return
            self._version += 1
            self._topics.pop(topic, None)
            self._topics[topic] = self._version, text
        for wake in self.listeners.copy():
            wake()

    def notify(self, text: str) -> None:
        """Show a sentence on every page that is open."""
        self.publish("notice", {"text": text, "time_s": time.time()})

    def forget(self, prefix: str) -> None:
        """Drop the topics whose names begin so. The pages are not told."""
        with self._lock:
            self._topics = {t: kept for t, kept in self._topics.items() if not t.startswith(prefix)}

    def since(self, version: int) -> tuple[int, str | None]:
        """The present version, and a JSON object of the topics changed after `version`, if any."""
        with self._lock:
            changed = [f'"{t}":{text}' for t, (at, text) in self._topics.items() if at > version]
            return self._version, "{" + ",".join(changed) + "}" if changed else None

    def read(self, topic: str) -> Any:
        """A topic's document, or None."""
        with self._lock:
            return json.loads(self._topics.get(topic, (0, "null"))[1])
