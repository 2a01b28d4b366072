"""`tauheat release`: what it writes, and what it refuses."""

import hashlib

import pytest
from click.testing import CliRunner
from joserfc import jws
from joserfc.jwk import RSAKey

from support.updates import ReleaseSite, changed_image
from tauheat import InputError
from tauheat.publishing.keys import create_key, device_key, read_master_key
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings_file import parse
from tauheat_fw.update.manifest import FILE, is_chosen, read_manifest
from tauheat_hil.cli.release import release
from tauheat_hil.flashing import release as releasing
from tauheat_hil.virtual_board.stepped import rig_settings


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    folder = tmp_path_factory.mktemp("keys")
    create_key(folder / "updates")
    create_key(folder / "prices")
    create_key(folder / "signing", folder / "prices")
    return folder


@pytest.fixture
def site(tmp_path, keys):
    with ReleaseSite(tmp_path / "site", keys / "updates") as site:
        yield site


def published(site):
    return read_manifest((site.folder / FILE).read_bytes(), read_master_key(site.key))


def test_the_command_writes_both_builds_and_a_manifest_that_any_jose_library_can_check(site):
    done = CliRunner().invoke(release, ["--key", str(site.key), "--out", str(site.folder)])
    assert "for 10% of the devices" in done.output
    assert len(list(site.folder.iterdir())) == 3
    key = RSAKey.import_key((site.key / "public.pem").read_bytes())
    payload = jws.deserialize_compact((site.folder / FILE).read_bytes(), key).payload
    for bundle in site.folder.glob("*.bin"):
        assert hashlib.sha256(bundle.read_bytes()).hexdigest().encode() in payload


def test_a_wider_share_keeps_the_release_and_its_first_homes(site):
    def chosen():
        manifest = published(site)
        return {number for number in range(2000) if is_chosen(manifest, f"246f28{number:06x}")}

    first, few = site.release(share_percent=10), chosen()
    second, half = site.release(share_percent=50), chosen()
    assert (second.name, second.is_new) == (first.name, False)
    assert few < half
    assert (len(few), len(half)) == pytest.approx((200, 1000), abs=100)
    site.release(changed_image("print()"), share_percent=10)
    assert len(few & chosen()) < 50, "the next release begins with other homes"


def test_a_move_stays_in_later_releases_for_devices_that_missed_it(site):
    url, ranks = "http://prices.example/today.jws", []
    for flaw, given, wanted in (("1", url, url), ("2", None, url), ("2", "", None)):
        assert site.release(changed_image(flaw), prices_url=given).prices_url == wanted
        ranks.append(published(site)["rank"])
    assert ranks[0] < ranks[1] < ranks[2]


def test_mistakes_are_refused_and_leave_the_release_as_it_was(site, keys, monkeypatch):
    site.release()
    before = published(site)
    create_key(site.folder / "keys")
    for options, cause in [
        ({"key": site.folder / "keys"}, "is to be served"),
        ({"key": keys / "signing"}, "signs prices"),
        ({"key": keys / "prices"}, "not signed with the update key"),
        ({"key": keys / "updates/public.pem"}, "not a private key"),
        ({"prices_url": "prices.example"}, "must start with http"),
        ({"updates_url": "mqtt://broker.example"}, "must start with http"),
        ({"files": changed_image() | {"lib/tauheat_fw/big": bytes(900_000)}}, "devices take"),
    ]:
        with pytest.raises(InputError, match=cause):
            site.release(**options)
    monkeypatch.setattr(releasing, "version", lambda _: "0.0.9rc1")
    with pytest.raises(InputError, match="refuse an older version"):
        site.release()
    assert published(site) == before


def test_a_device_does_not_take_the_price_key_for_updates(keys):
    section = {"url": "http://supplier.example/", "public_key": device_key(keys / "prices")}
    net = {"wifi_ssid": "", "prices": section | {"source": "supplier"}, "updates": section}
    with pytest.raises(SettingsError, match="must not be the price key"):
        parse(rig_settings() | {"net": net})
