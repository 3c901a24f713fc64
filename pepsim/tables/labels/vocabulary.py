"""The words of statistical tables, in the main European and East Asian languages, and Eurostat's codes.

Entries are separated by commas, and are matched without regard to case, accents or punctuation.
To teach the reader a language, add its words here.
"""

# The names of the columns that have a role.
COLUMN_NAMES = {
    "age": """age, ages, x, agegrp, agegroup, alter, altersjahre, altersjahr, altersgruppe, altersgruppen,
        altersklasse, lebensalter, âge, edad, età, idade, etário, leeftijd, ålder, alder, aldur, ikä,
        ikäryhmä, vanus, vecums, amžius, wiek, věk, vek, kor, életkor, korcsoport, starost, vârsta, varste,
        возраст, вік, възраст, ηλικία, 年齢, 年龄, 年齡, 연령, 나이""",
    "year": """year, years, yr, time, period, date, ref date, jahr, stichtag, zeit, année, période, año,
        periodo, anno, ano, jaar, perioden, år, tid, ár, vuosi, aasta, gads, metai, rok, év, leto, godina,
        anul, год, годы, рік, година, έτος, 年, 年次, 年度, 年份, 西暦, 時間軸, 연도, 년도, 시점""",
    "sex": """sex, gender, geschlecht, sexe, sexo, sesso, geslacht, kön, kjønn, køn, kyn, sukupuoli, sugu,
        dzimums, lytis, płeć, pohlaví, pohlavie, nem, spol, пол, стать, φύλο, 性別, 性别, 男女別, 성별""",
    "value": """value, values, obs value, wert, valeur, valor, valore, waarde, värde, verdi, indhold, arvo,
        wartość, hodnota, érték, väärtus, vrednost, значение, 値, 数值""",
}
# Words beside those that leave the role as it is: "Age group", "TimeLabel", "Age of mother".
NAME_FILLERS = """group, groups, grp, class, band, range, label, labels, name, of, the, in, at, single, last,
    birthday, completed, calendar, reference, mother, mothers, s, years, year, der, mutter, de, la, d, du,
    groupe, grupo, classe, di, mère, madre, simple, révolu, moderns, äidin, start, from, lower, min, five,
    ten, 階級, 各歳, 区分, 別, 别, 组, 組, 별"""
# Beside a column of first ages, these name one of last ages, or of the groups' widths.
AGE_ENDS = "to, end, upper, max, bis"
AGE_WIDTHS = "span, width, interval"
IDENTIFIERS = "id, code, codes, kod, kode, koodi, codice, código, index, iso, fips, sort, order, flag, flags"
FLAGS = "flag, flags, flaga, status, symbol, note, notes, footnote, footnotes, kennzeichen"
UNITS = "unit, units, einheit, unité, unidad, unità, enhet, yksikkö, 単位, 单位, 단위"
SAMPLES = "sample, trajectory, traj, draw, sim, simulation, path, iteration, iter, run, replicate, rep"
PLACES = """geo, region, country, location, area, state, province, county, municipality, district, city, land,
    bundesland, kreis, gemeinde, pays, département, commune, país, provincia, municipio, territorio, regione,
    comune, regio, län, kommun, kommune, fylke, område, alue, maakond, kraj, województwo, регион, страна,
    geopolitical, obszar, 地域, 都道府県, 地区, 행정구역"""
COHORTS = "cohort, birth, born, geburtsjahr, jahrgang, naissance, nacimiento, födelseår, syntymävuosi"

SEX_LABELS = {
    "female": """female, females, women, woman, girls, fem, weiblich, frauen, frau, femmes, femme, féminin,
        mujeres, mujer, femmine, donne, mulheres, feminino, vrouwen, vrouw, kvinnor, kvinna, kvinner, kvinder,
        konur, naiset, nainen, naised, sievietes, moterys, kobiety, ženy, žene, ženske, nők, femei, feminin,
        женщины, жінки, жени, γυναίκες, θήλεις, femminile, 女, 女性, 女子, 여, 여자, 여성""",
    "male": """male, males, men, man, boys, männlich, männer, maenner, mann, hommes, homme, masculin, hombres,
        hombre, varones, maschi, uomini, homens, masculino, mannen, män, menn, mænd, karlar, miehet, mies,
        mehed, vīrieši, vyrai, mężczyźni, muži, muškarci, moški, férfi, férfiak, bărbați, мужчины, чоловіки,
        мъже, άνδρες, άρρενες, maschile, 男, 男性, 男子, 남, 남자, 남성""",
}
# Abbreviations as (male, female). They count only in pairs, as M is a man beside F and a woman beside H.
SEX_LETTERS = "m f, m w, m k, m v, m n, m ž, h f, h m, м ж, férfi nő"
BOTH_SEXES_LABELS = """both sexes, both, persons, all persons, people, t, b, mf, btsx, beide geschlechter,
    les deux sexes, deux sexes, ambos sexos, ambos los sexos, hm, båda könen, begge kjønn,
    totaal mannen en vrouwen, оба пола, 男女計, 男女, 남녀"""
AND = "and, und, et, y, e, en, och, og, ja, un, ir, i, a, in, és, și, и, і, και"  # as in "men and women"

TOTALS = """total, totals, tot, _t, all, sum, grand total, subtotal, all ages, total all ages, total age,
    insgesamt, gesamt, zusammen, summe, ensemble, tous âges, todas las edades, totale, totaal, totalt, summa,
    samtliga, i alt, ialt, alle, alls, yhteensä, kokku, kopā, pavisam, iš viso, ogółem, razem, celkem, spolu,
    összesen, együtt, skupaj, ukupno, всего, итого, усього, всього, общо, σύνολο, whole country,
    the whole country, total nacional, koko maa, hela landet, riket, hele landet, kogu eesti, all denmark,
    総数, 総計, 合計, 計, 全国, 总计, 合计, 小计, 总数, 總計, 總數, 계, 합계, 총계, 소계, 전체, 전국"""
AGE_TOTAL_CODES = "999, 9999"
UNKNOWN = """unknown, unk, _u, not stated, not specified, unspecified, not known, unbekannt, ohne angabe,
    inconnu, non déclaré, desconocido, desconocida, no consta, sconosciuto, non indicato, ignorado, onbekend,
    okänd, okänt, uppgift saknas, ukjent, uoppgitt, uoplyst, tuntematon, teadmata, nieznany, nieustalony,
    nezjištěno, ismeretlen, неизвестно, не указан, άγνωστο, ns, not reported, 不詳, 不详, 미상"""
OTHER_SEXES = "other, diverse, divers, x, non binary"
OPEN_AGE = "y open, open, open ended, open ended age class, offene altersklasse, classe d'âge ouverte"
# Rows among the ages that describe the table and are no part of it.
SUMMARIES = "median, mean, average, tfr, fertility, durchschnittsalter, moyen, médian, medelålder, keski"
INFANTS = """infant, infants, newborn, newborns, first year, 1st year, on 1st year, in first year, säuglinge,
    á 1 ári, under one, under one year, less than one year, до года, 乳児"""
SHARES = "percent, per cent, percentage, pct, share, ratio, prozent, anteil, pourcentage, porcentaje, 割合"
# The names of sheets, and of files in an archive, that describe the data beside them.
FRONT_MATTER = """index, contents, summary, structure, notes, cover, meta, meta data, metadata, readme,
    read me, info, license, licence, inhalt, titel, impressum, sommaire, documentation, índice, indice,
    opis"""

# The words of an age label, by what each means.
AGE_WORDS = {
    "filler": """y, yr, yrs, year, years, old, olds, age, aged, ages, of, and, or, than, from, x, jahr, jahre,
        jahren, jährige, alter, und, oder, als, von, an, ans, et, ou, de, d, año, años, edad, o, anno, anni,
        età, e, di, da, ano, anos, jaar, en, dan, år, och, eller, og, än, enn, ára, v, vuotta, vuotias,
        vuotiaat, ja, tai, aastat, aastased, gadi, un, metai, ir, lat, lata, rok, roku, roky, rokov, let, i,
        év, éves, és, godina, ani, și, лет, год, года, років, рік, роки, и, і, ετών, έτους, και, ár, árs,
        歳, 才, 岁, 周岁, 歲, 세, 及, 満, 만""",
    "to": "to, t, through, bis, a, à, al, till, til, do, až, до, έως, 至",
    "under": """under, less, below, younger, lt, unter, jünger, weniger, moins, menos, menor, menores, meno,
        jonger, tot, yngre, alle, alla, poniżej, méně, моложе, менее, κάτω, mniej, 以下, 이하""",
    "over": """over, more, older, above, plus, p, up, upwards, gt, mehr, älter, über, más, mayores, più,
        oltre, mais, ouder, meer, äldre, eldre, mer, derover, eldri, yli, vanhemmat, vanemad, vairāk,
        vyresni, więcej, více, viac, felett, idősebb, više, več, peste, старше, более, άνω, 以上, 이상""",
    "short of": "未満, 未滿, 미만",  # after its number
    "at least": "ge, ab, vanaf",
    "at most": "le, fino",
}
# How the names of the months of a reference day begin.
MONTHS = {
    1: "jan, ene, gen, tammi, янв, stycz, led",
    6: "jun, juin, giu, kesä, июн, czerw",
    7: "jul, juil, lug, heinä, июл, lip",
    12: "dec, dez, dic, des, joulu, дек, grud, pros",
}
DAYS = {
    "1 January": "pjan, start of year, start of the year, beginning of the year, jahresanfang",
    "1 July": "mid year, midyear, jahresmitte",
    "31 December": "end of year, end of the year, year end, jahresende",
}

# What a column, an indicator or a title says that the values are. The first that fits counts.
QUANTITIES = {
    "mx": "mx, nmx, m x, m x n, deathrate",
    "qx": """qx, nqx, q x, q x n, probdeath, probability of dying, probabilities of dying, death probability,
        death probabilities, probability of death, probabilities of death, sterbewahrscheinlichkeit,
        quotient de mortalité, quotients de mortalité, riesgo de muerte, probabilità di morte, sterftekans,
        dödsrisk, dödsrisker, dødssannsynlighet, kuolemanvaara""",
    "death rate": """death rate, death rates, mortality rate, mortality rates, sterberate, sterbeziffer,
        taux de mortalité, tasa de mortalidad, tasso di mortalità, dödstal""",
    "fertility rate": """asfr, frate, fertility rate, fertility rates, birth rate, birth rates,
        geburtenziffer, geburtenziffern, taux de fécondité, tasa de fecundidad, tasso di fecondità,
        fruktsamhetstal, hedelmällisyysluku, hedelmällisyysluvut""",
    "deaths": """deaths, death, gestorbene, sterbefälle, décès, defunciones, morti, decessi, óbitos,
        overledenen, döda, døde, kuolleet, zgony, zemřelí, умершие, 死亡数, 사망자수""",
    "births": """births, geborene, lebendgeborene, geburten, naissances, nacimientos, nati, nascimentos,
        geboorten, födda, fødte, syntyneet, urodzenia, narození, родившиеся, 出生数, 출생아수""",
    "exposure": """exposure, exposures, person years, at risk, mean population, average population,
        mid year population, medelfolkmängd, keskiväkiluku""",
    "population": """population, pop, bevölkerung, población, popolazione, população, bevolking, folkmängd,
        befolkning, väestö, väkiluku, ludność, население, 人口, 人口数, 총인구, 인구, 인구수""",
}
THOUSANDS = """thousands, thousand, ths, 000s, in 1000, x 1000, x 1 000, tausend, tsd, milliers, miles,
    migliaia, tusental, tuhatta, тысяч, тыс"""

# Matched as written, but for case. Any run of dots or dashes is a mark too.
MISSING_MARKS = """:, na, n/a, n.a., n.a, nan, null, none, nd, n.d., x, *, /, ?, ·, #n/a, #na, <na>, (x), [x],
    [c], [z], [u], (na), missing, (.), (-), not applicable, not available, no data, suppressed, unreliable,
    confidential, k.a., entfällt, sans objet, non disponible, no aplica, no disponible, brak danych"""
FLAG_LETTERS = "bcdefinprsuz"  # Eurostat's, which follow a value: 1.57 bep
