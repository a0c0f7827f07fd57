"""The words that people use, in several languages, to name each kind of column."""

import re
import unicodedata
from functools import lru_cache

from cohortnb.common.frames.class_labels import fold

# For each role, the most telling words come first.
WORDS = {
    "age": "age ages agegroup agegrp 年齢 年代 歳 età alter altersgruppe edad idade "
    "leeftijd ålder wiek 年龄 연령",
    "period": "period year 調査年 年次 時代 期間 時点 西暦 年度 年 periodo période jahr "
    "année anno año jaar rok 年份 연도 survey wave time",
    "birth": "birth born cohort birthyear yob byear 生年 出生年 コーホート コウホート",
    "events": "deaths death cases events event 死亡数 死亡 罹患数 罹患 件数 症例数 decessi morti "
    "casi décès cas todesfälle sterbefälle fälle defunciones muertes casos zgony births successes "
    "yes count counts d",
    "exposure": "personyears exposure exposures population pop pyrs pyr pyears py offset 人年 "
    "人口 annipersona popolazione personenjahre bevölkerung población personnesannées bevolking "
    "befolkning ludność atrisk",
    "trials": "trials respondents 回答者数 対象者数 標本数 sample asked n",
    "mean": "mean average 平均 media moyenne mittelwert",
    "size": "size n respondents 人数 回答者数 標本数 count",
    "sd": "sd stdev stddev standarddeviation 標準偏差",
    "weight": "weights wt wtssall wgt ウェイト 重み gewicht peso poids weight",
    "count": "count counts freq frequency n 度数 人数 件数 anzahl effectif",
    "group": "sex gender group 性別 性 群 sesso sexe sexo geschlecht region country "
    "location geo state prefecture race 都道府県",
    "subject": "id subject patient individual participant person animal subj no patid usubjid "
    "subjid pid child rat mouse chick cow pig plant tree plot 個体 患者 被験者 番号",
    "factor": "treatment trt treat tx arm group grp drug diet condition sex gender clinic centre "
    "center site block variety 群 薬剤 処理 治療 性別 施設",
    "stage": "stage visit time week day month hour occasion wave weeks days months hours "
    "時点 段階 ステージ 週 日 時間",
    "outcome": "outcome response y value score measurement 結果 目的変数 測定値 値 得点",
}
RATE = re.compile(r"\b(?:rates?|mx|asr|taux|tasa|tasso|taxa|per \d[\d,]*k?)\b|率|万対|%|\bpercent")
# A column that says something about another one.
DERIVED = re.compile(
    r"\b(?:lower|upper|lo|hi|ci|se|error|expected|fitted|predicted|log|ln|adjusted|standard\w*"
    r"|std|asr|density|share|cumulative|code|id|flag)\b|% of|調整|コード"
)


def words_of(name: object) -> str:
    """A heading in plain words: "AgeGroup_id" is "age group id"."""
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", str(name)))


def is_rate(name: object) -> bool:
    """Whether a heading speaks of a rate or a percentage."""
    return RATE.search(words_of(name)) is not None


def is_derived(name: object) -> bool:
    """Whether a heading is that of a limit, a code or an adjusted figure."""
    return DERIVED.search(words_of(name)) is not None


def fit_to_role(name: object, role: str) -> float:
    """How well a column's name suits ``role``: 0 for not at all, and more for better."""
    if role == "period" and _looks_like(name, "age"):
        return 0.0  # "Five-Year Age Groups", "年齢"
    if role == "period" and _looks_like(name, "exposure"):
        return 0.0  # "person-years", "観察人年"
    if role == "period" and _looks_like(name, "birth"):
        return 0.0
    if role in ("events", "exposure") and (is_rate(name) or "adjusted" in fold(name)):
        return 0.0
    is_code = re.search(r"\b(?:code|flag)s?\b|コード|符号", fold(name).replace("_", " "))
    return _looks_like(name, role) / (4 if is_code else 1)  # "Age Group" before "Age Group Code"


@lru_cache(maxsize=4096)
def _unaccented(text: str) -> str:
    letters = re.sub(r"[\u0300-\u036f]", "", unicodedata.normalize("NFD", text))
    return unicodedata.normalize("NFC", letters)


def _looks_like(name: object, role: str) -> float:
    spaced = _unaccented(words_of(name))
    tokens = re.findall(r"[^\W_\d]+", spaced)
    joined = "".join(tokens)
    words = _unaccented(WORDS[role]).split()
    for rank, word in enumerate(words):
        if word == joined:
            return 3 - rank / len(words)
    for rank, word in enumerate(words):
        inside = word in joined and (len(word) > 7 or word == "atrisk" or ord(word[0]) > 0x3000)
        if inside or (word in tokens and len(word) > 1 and word != "no"):  # "No. of eggs"
            return 2 - rank / len(words)
    return 0.0
