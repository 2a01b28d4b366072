"""The words of exports in Europe's main languages, in lower case and without accents.

A term of up to four letters, or one that ends in a point, must be a whole word. Any other may be
part of one. An underscore is a space, and a question mark any letter, for a wrong code page.
"""

import re
from functools import lru_cache

from tauheat.readers.tables.columns import words

_JOINT = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_LETTERS = str.maketrans({"ł": "l", "æ": "ae", "đ": "d"})


@lru_cache(maxsize=8192)
def plain(text: str) -> str:
    """The words of a heading or a cell: "ReadDateTime" gives "read date time"."""
    return " ".join(words(_JOINT.sub(" ", text[:300]))).translate(_LETTERS)


class Terms:
    """Words of one meaning."""

    def __init__(self, terms: str) -> None:
        patterns = []
        for term in terms.split():
            pattern = term.rstrip(".").replace("_", " ").replace("?", r"\w{0,2}")
            whole = len(term) <= 4 or term.endswith(".")
            patterns.append(rf"\b{pattern}\b" if whole else pattern)
        self._pattern = re.compile("|".join(patterns))

    def __call__(self, text: str) -> bool:
        return bool(self._pattern.search(plain(text)))

    def found(self, text: str) -> list[str]:
        return [found[0] for found in self._pattern.finditer(plain(text))]


TIME = Terms(
    "time timestamp datetime date day hour period interval start begin from ts dt mtu datum zeit "
    "uhrzeit zeitpunkt zeitstempel zeitraum tag stunde von anfang horodat heure jour debut fecha "
    "hora dia data ora giorno tijd tijdstip moment uur dato tid tidspunkt tidpunkt fra fran timme "
    "kvart aika alkuaika ajankohta paiva pvm tunti kuupaev aeg algus kellaaeg godzina czas dzien "
    "cas hodina idopont idobelyeg casovna laikas laiks vrijeme valid_from instant. ende end "
    "hours."
)
START = Terms(
    "start begin from von ab anfang debut de_debut inicio inicial desde inizio dalle van vanaf fra "
    "fran alku alkuaika alkaa algus od poczatek zacatek kezdet zacetek nuo"
)
END = Terms(
    "end ending. endtime enddate to until. bis ende enddatum endzeit intervallende periodenende "
    "fin hasta. final. fim ate fine alle tot eind einde. eindtijd einddatum til till slut slutt "
    "sluttid slutdatum loppu loppuaika paattyy lopp do koniec konec vege iki"
)
# Grid operators use these for the moment at which an interval was read off, which is its end.
READ_OFF = Terms("ablese messzeitpunkt horodate releve casovna_znacka")
ISSUED = Terms("issued publish publica publika created updated modified erstellt")
PERIOD = Terms(
    "hour hr he period sp interval position quarter slot stunde viertelstunde heure hora ora "
    "quarto cuarto uur kwartier timme time tunti tund godzina godz hodina perioda hours."
)
YEAR = Terms("year jahr annee ano anno jaar ar vuosi aasta rok")
MONTH = Terms("month. monat. mois mes mese maand. maned. manad. kuukausi. kuu miesiac. mesic.")
DAY = Terms("day tag jour dia giorno. dag paiva. paev dzien. den")
ZONE = Terms("zeitzone time_zone timezone tz offset fuseau tijdzone tidszon aikavyohyke huso fuso")
RESOLUTION = Terms("resolu resoluutio auflosung messintervall interval_length pas upplosning")
ENGLISH = Terms("time timestamp datetime date day start end period interval hour from ts dt")

# Most telling first: a metering point outlasts its meter.
METERING_POINT = Terms(
    "evaluation_point zahlpunkt zaehlpunkt zp messpunkt messlokation marktlokation malo melo "
    "metering_point meteringpoint meter_point usage_point ean eancode gsrn prm pdl "
    "point_de_livraison cups cpe pod mpan mprn mpr malepunkt maalepunkt matpunkt anlaggning "
    "mittauspiste kayttopaik mootepunkt eic ppe punktu_poboru punkt_poboru merilno_mesto "
    "odberne_misto nmi"
)
ENVELOPE = Terms("header sender receiver scheme agency document_id")
METER = Terms(
    "meter. meterid meterno meternumber meternummer meternr zahler. zaehler. zahlernummer zahlernr "
    "zaehlernummer compteur contador contatore matricola maler malernummer matare mittari arvesti "
    "licznik elektromer serial lclid"
)
CUSTOMER = Terms(
    "id nr uuid connection home house household device heater site customer account kunde anlage "
    "haushalt client klant aansluiting location name"
)

STATUS = Terms(
    "qualifier status statut qualit kvalit kwaliteit calidad qualidade laatu jakosc estado stato "
    "nature metodo_obtencion metodo_de_obtencion obtain read_type reading_type flag messwert_val "
    "valid tipo_lectura tipo_de_lectura tipo_dato staatus vraisemblance condition."
)
ESTIMATED = Terms(
    "a03 estim geschat schatt ersatz substitu interpol rechnerisch berechnet calculated "
    "provisional vorlaufig voorlopig fraglich stimat skonnet anslaet beraknad beregnet uppskatt "
    "prelimin arvioitu epavarma hinnang szacow odhad nahradni reconstit prognos est e l2 l3 "
    "temporary provisorisch incomplete a05"
)
# ebIX's codes of quality, which SDAT calls conditions: 21 is temporary, and 56 is estimated.
ESTIMATED_CODES = ("21", "56")
CODED_STATUS = Terms("condition. qualit")
MISSING = Terms(
    "a02 missing invalid no_data not_available fehlt fehlend ungultig kein_wert keine_daten "
    "keine_werte nicht_verfugbar geen_gegevens ontbre manquant pas_de_donnee sin_dato sem_dado "
    "mancante mangler saknas puuttu ei_kulutustieto puudu brak neznama nedefinovan neplatn"
)
NOTHING_USED = Terms("geen_verbruik no_consumption pas_de_consommation kein_verbrauch")
NO = Terms("0 false. no n nein. nee non nej ei ne nie falsch onwaar")

REGISTER = Terms(
    "regist obis kennzahl direction richtung richting type typ tyyppi tipo rodzaj kierunek kanal "
    "channel sens grandeur flow art suund smer product commodity"
)
TARIFF = Terms("tarif strefa rate")
UNIT = Terms(
    "unit units. uom einheit eenheid unite. unidad unita. enhed enhet yksikko uhik jednost "
    "mertekegyseg enota"
)

CONSUMPTION = Terms(
    "entrante consum consom usage used import delivered verbrauch bezug bezogen entnahme verbruik "
    "afname levering offtake prelev soutir forbrug forbruk uttag elanvandning kulutus tarbimi "
    "tarbitud vorgust pobor pobran zuzycie odber spot?eba fogyaszt vetelez prejet poraba potrosnja "
    "suvartoj paterin ae eas e17 from_grid"
)
FEED_IN = Terms(
    "saliente export feed_in feed. feedin inject inyec injec einspeis erzeug rucklieferung "
    "ruckspeis uberschuss teruglever invoeding opwek returned received produ generat genera "
    "excedent vertid immess immission inmatning innmating tuotanto ylijaama myynti tootmine "
    "toodetud vorku. oddan dodavk vyrob visszatapl betapl oddaj as e18 to_grid pv solar"
)
# Shares of an energy community, balances and extremes, beside the consumption itself.
DERIVED = Terms(
    "restnetz restverbrauch restbezug eigendeck eigenverbr anteil gemeinschaft autocons self_cons "
    "po_bilans zbilans saldo minus. net netto. netotettu max maxim min_power minim forecast "
    "expected prognose vorjahr previous compar"
)
FROM_GRID = Terms("restnetzbezug restverbrauch restbezug netztarif")
REACTIVE = Terms(
    "kvar kvarh. varh var reactiv reaktiv reativ reattiv blind bierna jalov induct indut induk "
    "capacit kapazit meddo loisteho kva va apparent schein"
)
NO_ELECTRICITY = Terms("gas gaz gass kaasu plyn m3 nm3 fernwarme")
NO_QUANTITY = Terms(
    "price preis prijs prix pris precio preco prezzo hinta hind cena cost costs. coste. costo. "
    "kosten kostnad cout custo koszt bedrag betrag importe. eur euro gbp ct cent snt pence. nok "
    "sek dkk pln czk chf temperat lampotila temp voltage spannung tension ampere percent co2 "
    "factor faktor frequen year jahr ano anno jaar month. monat. mes mese maand. week weekday "
    "count. anzahl meters."
)
QUANTITY = Terms(
    "value wert messwert zahlwert valeur valor waarde vaerdi verdi varde arvo warto hodnota ertek "
    "volum quantity amount menge maengde mangd mengde maara kogus energ enerj electric elektri "
    "strom. stroom lastgang lastprofil daten ilosc mnozstvi"
)
POWER = Terms("power leistung load last puissance potenc potenz vermogen effekt teho moc vykon")
TARGET = Terms("target schedule ziel soll sollwert sollleistung fahrplan consigne objetivo")
RUNNING_TOTAL = Terms(
    "zahlerstand zaehlerstand stand. meterstand tellerstand reading index indice cumul kumul "
    "counter running register. lectura leitura lettura malerstand stallning lukema nait stan stav"
)
# Tariff registers and phases, which add up to the whole.
PART = Terms(
    "ht nt vt hochtarif niedertarif dag nacht. dal piek normaal laag hoog day night. peak off_peak "
    "offpeak low high normal. hp hc pleines creuses punta. llano. valle. vazio. ponta. cheias paev "
    "oo paiva. yo [tfpl][1-6]. (tarif|tariff|tarief|rate|phase|strefa)_{0,1}[1-6abc]."
)
SUM = Terms(
    "total summe gesamt sum somme suma soma somma totaal summa yhteensa kokku razem celkem i_alt "
    "osszes max maximum min minimum mittel durchschnitt average"
)
