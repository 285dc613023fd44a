import pytest

from railsite.case.words import gauge_words, power_words

POWER = {
    "25kV": "25 kV|25kV AC|25000|25KV|25 000 V|25,000V|25 kV 50 Hz|AC25kV|25kVAC|25"
    "|25kV~50Hz|25000.0|25 kV overhead|25 kV a.c.|2x25kV|2 × 25 kV|25 kV AC single phase|25 kV Wechselstrom",
    "1500V": "1.5 kV DC|1,5kV|1500|1,500 V|1.500 V|1500VDC|DC 1500 V|1 500 v|1.5|1.500 kV"
    "|１５００Ｖ|1500 V =|1500 V d.c.|1500Vd.c.|1500 V direct current|1,5 kV CC|electrified 1500 V",
    "15kV": "15 kV 16,7 Hz|15kV 16⅔ Hz|15 kV AC, 16 2/3 Hz|15000;15000",
    "750V": "750 V DC (third rail)|0,75 kV",
    "25kV 1500V": "1500V 25kV|25kV,1500V|25000;1500|1.5 kV DC / 25 kV AC|1500,25000"
    "|25 kV and 1,5 kV|25kV+1500V",
    "25kV 15kV": "15/25 kV|15,25 kV|15000,25000",
    "750V 600V": "600,750|600 750",
    "25kV third-rail": "25 kV; 3rd rail",
    "none": "None|NO|not electrified|Non-electrified|unwired|no wires|0"
    "|Non électrifiée|nicht elektrifiziert|niet geëlektrificeerd|non elettrificata",
    "25kV none": "none, 25 kV",
    "ac dc": "AC/DC",
    "type2": "Type2",
    "": "| ; ",
}
GAUGE = {
    "1435": "1,435 mm|1435MM|1.435 m|1 435|1435.0|Standard gauge|4 ft 8½ in|4' 8.5\"|1'435"
    "|1,435|standard (1435 mm)",
    "1435 1668": "1668 1435|1435,1668|1435;1668|1,435 mm, 1,668 mm|1435/1668"
    "|1,435,1,668|Iberian, standard|1435.1668",
    "1000": "1 m|metre gauge|1,000 mm",
    "1600": "5 ft 3 in|1.6 m|broad 1600",
    "1524": "5 ft",
    "600 750": "600,750",
    "broad": "Broad",
}


@pytest.mark.parametrize(
    ("read", "word", "spellings"),
    [(power_words, *item) for item in POWER.items()] + [(gauge_words, *item) for item in GAUGE.items()],
)
def test_a_word_has_one_spelling_which_reads_as_itself(read, word, spellings):
    typed = [word, *spellings.split("|")]
    assert {text: read(text) for text in typed} == dict.fromkeys(typed, word)
