import pytest

from support.publishing import key_text
from tauheat_fw.settings.fields import SettingsError
from tauheat_fw.settings_file import read_net


def supplier(url, **more):
    return {"prices": {"source": "supplier", "url": url, "public_key": key_text()} | more}


def checked(section, **secrets):
    return read_net({"wifi_ssid": "Home"} | section, secrets)


def test_defaults():
    plain = checked({})
    assert (plain.prices, plain.home_assistant, plain.needs_authorities) == (None, None, False)
    assert len({server.host for server in plain.ntp_servers}) == 3
    address = checked(supplier("MQTT://Broker.test")).prices.address
    assert (address.host, address.port, address.path) == ("broker.test", 1883, "/tauheat/prices")


@pytest.mark.parametrize(
    ("prices", "host"),
    [
        ({"source": "awattar"}, "api.awattar.de"),
        ({"source": "awattar", "zone": "AT"}, "api.awattar.at"),
        ({"source": "energy-charts", "zone": "IT-North"}, "api.energy-charts.info"),
    ],
)
def test_public_prices_come_over_tls(prices, host):
    found = checked({"prices": prices})
    address = found.prices.address
    assert (address.host, address.port, found.needs_authorities) == (host, 443, True)


@pytest.mark.parametrize(
    ("section", "said"),
    [
        ({"wifi_ssid": "ä" * 17}, "net.wifi_ssid: must be at most 32 bytes"),
        ({"ntp_servers": "a.test"}, "net.ntp_servers: must be a list"),
        ({"ntp_servers": ["a.test:x"]}, "net.ntp_servers: must be a list"),
        ({"ntp_servers": [1]}, "net.ntp_servers: must be a list"),
        (supplier("a.test/prices"), "net.prices.url: must start with http://"),
        (supplier("mqtt://ann:hunter2@a.test"), "must not hold a user name"),
        (supplier("http://a.test:99999/"), "must have a port"),
        (supplier("http://[::1]/"), "must name a host"),
        (supplier("http://a.test/a b"), "must not hold spaces"),
        (supplier("mqtt://a.test/+"), "must name one topic"),
        (supplier("http://a.test/", public_key="AQAB"), "net.prices.public_key: must be"),
        (supplier("http://a.test/", vat_percent=19), "net.prices.vat_percent: unknown key"),
        ({"prices": {"source": "awattar", "zone": "NL"}}, "net.prices.zone: must be one of"),
        ({"prices": {"source": "energy-charts", "zone": "NL&x"}}, "must be a bidding zone"),
        ({"prices": {"source": "awattar", "url": "http://a.test"}}, "must start with https://"),
        ({"home_assistant": {"url": "mqtt://a.test"}}, "username: is missing"),
        (
            {"home_assistant": {"url": "mqtt://a.test", "username": "a", "discovery_prefix": "#"}},
            "discovery_prefix: must be a topic",
        ),
    ],
)
def test_mistakes_are_named_without_giving_secrets_away(section, said):
    with pytest.raises(SettingsError) as raised:
        checked(section, home_assistant_password="hunter2")
    assert said in str(raised.value)
    assert "hunter2" not in str(raised.value)
