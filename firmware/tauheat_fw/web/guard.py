"""The password in front of every change, and a limit on guessing it."""

from tauheat_fw.web import password

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tauheat_fw.web.exchange import Answer
    from tauheat_fw.web.server import Site

FREE_GUESSES = 5
GUESS_EVERY_S = 60


def refusal(site: "Site", guess: object, token: object = None) -> "Answer | None":
    """The answer to a wrong password, or None for the right one or its token."""
    now_s = site.device.clock.uptime_s
    if site.forgiven_s - now_s > (FREE_GUESSES - 1) * GUESS_EVERY_S:
        return 429, "", {"error": "too many wrong passwords; wait a minute"}
    stored = site.device.settings.secrets[password.SECRET]
    if password.is_token(token, stored) or password.matches(guess, stored):
        return None
    site.forgiven_s = max(site.forgiven_s, now_s) + GUESS_EVERY_S
    return 401, "", {"error": "wrong password"}
