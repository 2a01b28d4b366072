"""The local page. Only the listener, `server`, stays in the heap; the rest are overlays."""
