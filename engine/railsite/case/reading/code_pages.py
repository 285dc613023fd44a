"""Guesses the code page of a file that is not Unicode.

A table may hold only a few names, which is too little for the usual detectors. So each reading of the words
is scored by how surprising it is, in bits, as place names in one language. The least surprising wins.
"""

import re
from collections import Counter
from collections.abc import Callable
from functools import cache, partial

_WESTERN = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíóúñüç", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "àçèéíïòóúü")
_CENTRAL = ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_ANY_WESTERN = "".join(_WESTERN)
# A code page, the accented letters of one language written in it, and how much a full match counts.
_ALPHABETS = (
    *(("cp1252", letters, 1.0) for letters in _WESTERN),
    *(("cp1250", letters, 1.0) for letters in _CENTRAL),
    *(("cp1257", letters, 0.97) for letters in ("ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž")),
    ("cp1254", "çğıİöşüâ", 0.97),
    ("cp1252", "áðéíóúýþæö", 0.96),
    *(("iso8859_2", letters, 0.96) for letters in _CENTRAL),
    ("cp1252", _ANY_WESTERN, 0.9),
    ("mac_roman", _ANY_WESTERN, 0.8),
    ("cp850", _ANY_WESTERN, 0.8),
)
_PUNCTUATION = "\xa0€£–—‘’“”„°·…"

# A code page, its script's commonest letters, and the others.
_SCRIPTS = (
    *((page, "оаеинрскв", "бгдёжзйлмптуфхцчшщъыьэюяіїєґўјљњћђџ") for page in ("cp1251", "cp866", "koi8_r")),
    ("cp1253", "αοιερνλςτκάί", "βγδζηθμξπσυφχψωέήόύώϊϋ"),
    ("cp1255", "יוהרלאבנתמ", "גדזחטכךםןסעפףצץקש"),
    ("cp1256", "الةيمرنوبس", "ءآأؤإئتثجحخدذزشصضطظعغفقكهىپچژگک"),
    ("cp874", "านรงกมเอบลีัย่้สุห", "ขคฆจฉชซญฎฏฐฑฒณดตถทธปผฝพฟภฤวศษฬฮะำิึืูแโใไ็๊๋์"),
)
# A code page, the two-byte codes of its everyday characters, and those frequent in the names of stations.
_EAST_ASIAN = (
    (
        "gbk",
        (0xB0A1, 0xD7F9, 0xA1),
        "站线东西南北中京上海广州深圳天津重庆武汉成都安长沙郑杭阳山江河湖城口门港桥新大宁昌春兰林德平台原石家庄"
        "济青岛哈尔滨沈连福厦合肥贵昆明苏无锡常徐县镇市村路场车动高铁和谐复兴号段",
    ),
    (
        "cp932",
        (0x889F, 0x9872, 0x40),
        "駅線東西南北中京大阪名古屋横浜神戸都新上下川山田野島崎本町前原井宮岡松高橋福広仙台札幌品長小谷沢木津港"
        "口浦和条多博岩石国金水海道系号",
    ),
    (
        "cp949",
        (0xB0A1, 0xC8FE, 0xA1),
        "역선서울부산대구전광주인천수원동남북중앙강릉청량리용영포항경신성안양평정진해창마목여익송김제화문호곡",
    ),
    (
        "cp950",
        (0xA440, 0xC67E, 0x40),
        "站線台臺東西南北中高雄新竹桃園基隆花蓮嘉義彰化板橋屏宜蘭苗栗左營山大林港水田車門",
    ),
)
_ODD = 18.0  # bits for a character that the language hardly uses
# No name changes script, or goes to capitals, in the middle of a word.
# Latin capitals do stand next to East Asian characters, as in JR東京.
_MIXED = re.compile(
    r"(?<=[A-Za-z])[\u0370-\u1fff]|[\u0370-\u1fff](?=[A-Za-z])"
    r"|(?<=[a-z])[\u3000-\uffff]|[\u3000-\uffff](?=[a-z])"
)
_MISPLACED = re.compile(
    r"[a-z][À-ÞŠŽŒŸ]|[A-Z][À-ÞŠŽŒŸ][a-z]|[A-Za-z][€£„“”°…][^\W\d]|£[^\W\d]"
    r"|[а-яά-ώ][А-ЯΆ-Ω]|ς\w|\b[а-яά-ώ]{3}"
)


def guess_code_page(data: bytes) -> str:
    """The code page in which the words of `data` look most like one language."""
    # From 0x40, because the second byte of a Japanese or Chinese character can be that low.
    words = [word for word in dict.fromkeys(re.findall(rb"[\x40-\xff]+", data)) if not word.isascii()]
    sample = b" ".join(words[:5000])[:100_000]
    readings = [_latin(sample)]
    for encoding, common, others in _SCRIPTS:
        bits = dict.fromkeys(others, 6.5) | dict.fromkeys(common, 4.0)
        surprise = _surprise(sample, encoding, partial(_letter_bits, bits))
        # Nearly any bytes spell Thai letters, so those must fit better to be believed.
        readings.append((surprise * 1.15 + 6 if encoding == "cp874" else surprise, encoding))
    for encoding, everyday, frequent in _EAST_ASIAN:
        bits_of = partial(_character_bits, encoding, everyday, frequent)
        readings.append((_surprise(sample, encoding, bits_of), encoding))
    return min(readings, key=lambda reading: reading[0])[1]


def _latin(sample: bytes) -> tuple[float, str]:
    @cache
    def decoded(encoding: str) -> tuple[Counter[str], int]:
        text = sample.decode(encoding, "replace")
        return Counter(text), len(_MISPLACED.findall(text))

    def fit(candidate: tuple[str, str, float]) -> float:
        encoding, letters, weight = candidate
        counts, misplaced = decoded(encoding)
        known = {c for c in letters + letters.upper() + _PUNCTUATION if not c.isascii()}
        return weight * (sum(counts[c] for c in known) - misplaced)

    encoding, letters, _ = max(_ALPHABETS, key=fit)
    bits = dict.fromkeys(letters + _PUNCTUATION, 7.0)
    return _surprise(sample, encoding, partial(_letter_bits, bits)), encoding


def _surprise(sample: bytes, encoding: str, bits_of: Callable[[str], float]) -> float:
    text = sample.decode(encoding, "replace")
    total = 10.0 * (len(_MIXED.findall(text)) + len(_MISPLACED.findall(text)))
    for character, count in Counter(text).items():
        if character.isascii():
            total += count * (4.5 if character.isalpha() or character in " _|" else 12)
        else:
            total += count * (2 * _ODD if character == "\ufffd" else bits_of(character))
    return total


def _letter_bits(bits: dict[str, float], letter: str) -> float:
    return bits[letter] if letter in bits else bits.get(letter.lower(), _ODD) + 1


def _character_bits(encoding: str, everyday: tuple[int, int, int], frequent: str, character: str) -> float:
    if character in frequent:
        return 8
    if encoding == "cp932" and ("ぁ" <= character <= "ー" or "ｦ" <= character <= "ﾟ"):
        return 8  # kana
    code, (first, last, lowest_second) = int.from_bytes(character.encode(encoding, "ignore")), everyday
    if first <= code <= last and code % 256 >= lowest_second:
        return 13
    return 14 if character in "\u3000、・（）－" else _ODD + 2
