import random

import pytest

from railsite.case.words import gauge_words, power_words, read_column, written_column

POWER = {
    "25kV": "25 kV|25kV AC|25000|25KV|25 000 V|25,000V|25 kV 50 Hz|AC25kV|25kVAC|25"
    "|25kV~50Hz|25000.0|25 kV overhead|25 kV a.c.|2x25kV|2 × 25 kV|25 kV AC single phase|25 kV Wechselstrom"
    "|25 кВ|25 кВ, 50 Гц, переменный ток|交流25kV|25千伏|٢٥ kV|25 kV/50|25000/50"
    "|25 kV AC overhead lines|1~ 25 kV"
    "|25 kV, corrente alternata|25-kV-Oberleitung|25 kV; caténaire|25k|25 kV (50 Hz, AC)|25 kilovoltios"
    "|25 kV 50/60 Hz|25 kV since 1985|25 kV jännite|25 kV 1000 A|25.000 V c.a.|AC 25 kV 1-phase"
    "|交流2万5000V|2万5千ボルト",
    "20kV": "交流2万V",
    "3300V": "3,3 кВ|3.3 kV",
    "1500V": "1.5 kV DC|1,5kV|1500|1,500 V|1.500 V|1500VDC|DC 1500 V|1 500 v|1.5|1.500 kV"
    "|１５００Ｖ|1500 V =|1500 V d.c.|1500Vd.c.|1500 V direct current|1,5 kV CC|electrified 1500 V"
    "|1500 Vcc|1500Vcc|直流1500V|1500 В|1kV5|1500 volts continu|1500 V gelijkspanning|1500 kV",
    "15kV": "15 kV 16,7 Hz|15kV 16⅔ Hz|15 kV AC, 16 2/3 Hz|15000;15000|15 kV/16.7|15kV 16,67|15000 V 16.7Hz",
    "3kV": "3 кВ|3000 Vcc|3 kV ss|3 kV prąd stały|3 kV, stejnosměrná soustava|3.000 V|3|=3kV",
    "11kV": "11 kV/16.7|11 kV 25 Hz|11 kV/25",
    "750V": "750 V DC (third rail)|0,75 kV|.75 kV|750 V 3rd rail|750 V, Stromschiene",
    "25kV 1500V": "1500V 25kV|25kV,1500V|25000;1500|1.5 kV DC / 25 kV AC|1500,25000"
    "|25 kV and 1,5 kV|25kV+1500V",
    "25kV 15kV": "15/25 kV|15,25 kV|15000,25000",
    "750V 600V": "600,750|600 750",
    "25kV third-rail": "25 kV; 3rd rail",
    "none": "None|NO|not electrified|Non-electrified|unwired|no wires|0"
    "|Non électrifiée|nicht elektrifiziert|niet geëlektrificeerd|non elettrificata|diesel|niezelektryfikowana"
    "|sin electrificar|não eletrificada|неэлектрифицированная|非電化|ohne Oberleitung|oelektrifierad"
    "|sähkötön|villamosítatlan|elektriksiz|nein|全線非電化|автономная тяга|de-electrified",
    "25kV none": "none, 25 kV|25000;0",
    "ac dc": "AC/DC",
    "type2": "Type2",
    "system-3": "System 3",
    "4": "4",
    "": "| ; |yes|unknown|Unbekannt|électrifiée|?|-9999|n/a",
}
GAUGE = {
    "1435": "1,435 mm|1435MM|1.435 m|1 435|1435.0|Standard gauge|4 ft 8½ in|4' 8.5\"|1'435"
    "|1,435|standard (1435 mm)|1,435 mm (4 ft 8+1⁄2 in)|UIC|Normalspur|1435 мм|143,5 cm|56.5 in|4′ 8½″"
    "|voie normale|軌間1435mm|4ft 8 1/2in|4 ft 8-1/2 in|4 feet 8.5 inches|1 435 mm|ancho estándar",
    "1435 1668": "1668 1435|1435,1668|1435;1668|1,435 mm, 1,668 mm|1435/1668"
    "|1,435,1,668|Iberian, standard|1435.1668|1435 Iberian|ibérico y estándar",
    "1000": "1 m|metre gauge|1,000 mm|1,000 mm (3 ft 3+3⁄8 in)|Meterspur|voie métrique",
    "1668": "1,668 mm (5 ft 5+21⁄32 in)|ancho ibérico|Iberian standard|bitola ibérica",
    "1520": "1520 мм|1520 mm (standard)|широкая колея 1520|4 ft 11 27/32 in",
    "1067": "3 ft 6 in|3'6\"|Cape gauge|42 in",
    "1600": "5 ft 3 in|1.6 m|broad 1600",
    "1524": "5 ft",
    "600 750": "600,750",
    "broad": "Broad|Breitspur",
    "non-standard": "Non-standard|non standard",
    "": "unknown|0|dual gauge",
}


@pytest.mark.parametrize(
    ("read", "word", "spellings"),
    [(power_words, *item) for item in POWER.items()] + [(gauge_words, *item) for item in GAUGE.items()],
)
def test_a_word_has_one_spelling_which_reads_as_itself(read, word, spellings):
    typed = [word, *spellings.split("|")]
    assert {text: read(text) for text in typed} == dict.fromkeys(typed, word)


@pytest.mark.parametrize(
    ("column", "tracks", "fleet", "suited", "remark"),
    [
        ("power", "3 kV napięcie|25 kV napięcie", "25 kV napięcie", [1], "'napięcie' was not understood"),
        ("power", "3 kV, linea de contacto|25 kV", "25 kV, linea de contacto", [1], "was taken as 3kV"),
        ("power", "3 kV AC|1500 V AC", "1500 V AC", [1], "'ac' was not understood"),
        ("power", "Metro North|Metro South", "metro  north", [0], "'Metro South' is no voltage"),
        ("power", "Tram|25 kV|none", "25 kV, Tram", [0, 1], ""),
        ("power", "red|blue|red blue|3 kV red|3 kV", "red", [0, 2, 3], "'blue' is no voltage"),
        ("power", "red|blue|none", "red blue", [0, 1], ""),
        ("power", "750 V; tram|750 V|25 kV", "25 kV; tram", [0, 2], "whatever their voltage"),
        ("power", "xyzzy|25 kV", "25 kV", [1], "closed to all that name a power"),
        ("power", "ja|none|15 kV", "15 kV", [0, 2], "taken to suit every fleet"),
        ("power", "15 kV|none|3 kV", "elektrisch", [0, 2], "all of the tracks' wires"),
        ("power", "yes|no", "electric", [0], "gives no voltage"),
        ("power", "15 kV|none|3 kV", "15 kV + Akku", [0, 1, 2], "range is not checked"),
        ("power", "15 kV|none|none, battery", "15 kV + battery", [0, 2], ""),
        ("power", "15 kV|none", "15 kV, no battery", [0], "'no battery' was not understood"),
        ("power", "25 kV|diesel", "25 kV / Diesel", [0, 1], "read as blank"),
        ("power", "25 kV|diesel", "25 kV", [0], ""),
        ("power", "27,5 кВ|3,3 кВ|20 кВ", "25 кВ", [0], "27500V were taken to suit"),
        ("power", "25 kV|3 kV|none", "3,3 kV; none", [1, 2], "3kV were taken to suit"),
        ("power", "27,5 kV|25 kV", '"25kV"', [1], ""),
        ("gauge", "1520|1524|1435", "5 ft", [0, 1], "1520 mm were taken to suit"),
        ("gauge", "1520|1524", '"1524"', [1], ""),
        ("gauge", "1668|1676", "1676", [1], ""),
        ("gauge", "1520 мм колеи|1435 мм колеи", "1520 мм колеи", [0], ""),
    ],
)
def test_which_tracks_suit_a_fleet_and_what_is_said(column, tracks, fleet, suited, remark):
    read = read_column(column, tracks.split("|"), [fleet])
    needs = set(read.fleets[0].split())
    suits = [not needs or not words or bool(needs & set(words.split())) for words in read.tracks]
    assert [track for track, does in enumerate(suits) if does] == suited
    said = " ".join(found.message for found in read.remarks)
    assert remark in said and bool(remark) == bool(said)


@pytest.mark.parametrize("column", ["power", "gauge"])
def test_any_stored_words_are_written_so_that_they_keep_their_meaning(column):
    stored = [
        "25kV",
        "3kV",
        "none",
        "yes",
        "diesel",
        "battery",
        "кв",
        "ft",
        "1520",
        "1524",
        "uic",
        "red",
        "7",
    ]
    draw = random.Random(1)
    for _ in range(100):
        sides = [[" ".join(draw.sample(stored, draw.randrange(3))) for _ in range(3)] for _ in range(2)]
        read = read_column(column, *written_column(column, *sides))
        for before, after in zip(sides, (read.tracks, read.fleets), strict=True):
            assert [set(words.split()) for words in after] == [set(words.split()) for words in before]


def test_plain_words_are_written_as_they_are():
    assert written_column("power", ["25kV none", ""], ["25kV 1500V"]) == (["25kV none", ""], ["25kV 1500V"])
