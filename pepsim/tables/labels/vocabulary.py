"""The words of statistical tables, in English, the main European languages and Eurostat's codes.

Entries are separated by commas, and are matched without regard to case, accents or punctuation.
To teach the reader a language, add its words here.
"""

# The names of the columns that have a role.
COLUMN_NAMES = {
    "age": """age, ages, x, agegrp, agegroup, alter, altersjahre, altersjahr, altersgruppe, altersgruppen,
        altersklasse, lebensalter, âge, edad, età, idade, etário, leeftijd, ålder, alder, aldur, ikä,
        ikäryhmä, vanus, vecums, amžius, wiek, věk, vek, kor, életkor, korcsoport, starost, vârsta, varste,
        возраст, вік, възраст, ηλικία""",
    "year": """year, years, yr, time, period, date, ref date, jahr, stichtag, zeit, année, période, año,
        periodo, anno, ano, jaar, perioden, år, tid, ár, vuosi, aasta, gads, metai, rok, év, leto, godina,
        anul, год, годы, рік, година, έτος""",
    "sex": """sex, gender, geschlecht, sexe, sexo, sesso, geslacht, kön, kjønn, køn, kyn, sukupuoli, sugu,
        dzimums, lytis, płeć, pohlaví, pohlavie, nem, spol, пол, стать, φύλο""",
    "value": "value, values, obs value, wert, valeur, valor, valore, waarde, värde, verdi, indhold, arvo",
}
# Words beside those that leave the role as it is: "Age group", "TimeLabel", "Age of mother".
NAME_FILLERS = """group, groups, grp, class, band, range, label, labels, name, of, the, in, at, single, last,
    birthday, completed, calendar, reference, mother, mothers, s, years, year, der, mutter, de, la, d, du,
    groupe, grupo, classe, di, mère, madre, simple, révolu, moderns, äidin, start, from, lower, min"""
# Beside a column of first ages, these name one of last ages, or of the groups' widths.
AGE_ENDS = "to, end, upper, max, bis"
AGE_WIDTHS = "span, width, interval"
IDENTIFIERS = "id, code, codes, kod, kode, koodi, codice, código, index, iso, fips, sort, order, flag, flags"
SAMPLES = "sample, trajectory, traj, draw, sim, simulation, path, iteration, iter, run, replicate, rep"
PLACES = """geo, region, country, location, area, state, province, county, municipality, district, city, land,
    bundesland, kreis, gemeinde, pays, département, commune, país, provincia, municipio, territorio, regione,
    comune, regio, län, kommun, kommune, fylke, område, alue, maakond, kraj, województwo, регион, страна"""
COHORTS = "cohort, birth, born, geburtsjahr, jahrgang, naissance, nacimiento, födelseår, syntymävuosi"

SEX_LABELS = {
    "female": """female, females, women, woman, girls, fem, weiblich, frauen, frau, femmes, femme, féminin,
        mujeres, mujer, femmine, donne, mulheres, feminino, vrouwen, vrouw, kvinnor, kvinna, kvinner, kvinder,
        konur, naiset, nainen, naised, sievietes, moterys, kobiety, ženy, žene, ženske, nők, femei, feminin,
        женщины, жінки, жени, γυναίκες, θήλεις""",
    "male": """male, males, men, man, boys, männlich, männer, maenner, mann, hommes, homme, masculin, hombres,
        hombre, varones, maschi, uomini, homens, masculino, mannen, män, menn, mænd, karlar, miehet, mies,
        mehed, vīrieši, vyrai, mężczyźni, muži, muškarci, moški, férfi, férfiak, bărbați, мужчины, чоловіки,
        мъже, άνδρες, άρρενες""",
}
# Abbreviations as (male, female). They count only in pairs, as M is a man beside F and a woman beside H.
SEX_LETTERS = "m f, m w, m k, m v, m n, m ž, h f, h m, м ж, férfi nő"
BOTH_SEXES_LABELS = """both sexes, both, persons, all persons, people, t, b, mf, btsx, beide geschlechter,
    les deux sexes, deux sexes, ambos sexos, ambos los sexos, hm, båda könen, begge kjønn, men and women,
    males and females, mannen en vrouwen, totaal mannen en vrouwen, mehed ja naised, оба пола"""

TOTALS = """total, totals, tot, _t, all, sum, grand total, subtotal, all ages, total all ages, total age,
    insgesamt, gesamt, zusammen, summe, ensemble, tous âges, todas las edades, totale, totaal, totalt, summa,
    samtliga, i alt, ialt, alle, alls, yhteensä, kokku, kopā, pavisam, iš viso, ogółem, razem, celkem, spolu,
    összesen, együtt, skupaj, ukupno, всего, итого, усього, всього, общо, σύνολο, whole country,
    the whole country, total nacional, koko maa, hela landet, riket, hele landet, kogu eesti"""
AGE_TOTAL_CODES = "999, 9999"
UNKNOWN = """unknown, unk, _u, not stated, not specified, unspecified, not known, unbekannt, ohne angabe,
    inconnu, non déclaré, desconocido, desconocida, no consta, sconosciuto, non indicato, ignorado, onbekend,
    okänd, okänt, uppgift saknas, ukjent, uoppgitt, uoplyst, tuntematon, teadmata, nieznany, nieustalony,
    nezjištěno, ismeretlen, неизвестно, не указан, άγνωστο"""
OTHER_SEXES = "other, diverse, divers, x, non binary"
OPEN_AGE = "y open, open, open ended, open ended age class, offene altersklasse, classe d'âge ouverte"
# Rows among the ages that describe the table and are no part of it.
SUMMARIES = "median, mean, average, tfr, fertility, durchschnittsalter, moyen, médian, medelålder, keski"

# The words of an age label, by what each means.
AGE_WORDS = {
    "filler": """y, yr, yrs, year, years, old, olds, age, aged, ages, of, and, or, than, from, x, jahr, jahre,
        jahren, jährige, alter, und, oder, als, von, an, ans, et, ou, de, d, año, años, edad, o, anno, anni,
        età, e, di, da, ano, anos, jaar, en, dan, år, och, eller, og, än, enn, ára, v, vuotta, vuotias,
        vuotiaat, ja, tai, aastat, aastased, gadi, un, metai, ir, lat, lata, rok, roku, roky, rokov, let, i,
        év, éves, és, godina, ani, și, лет, год, года, років, рік, роки, и, і, ετών, έτους, και""",
    "to": "to, t, through, bis, a, à, al, till, til, do, až, до, έως",
    "under": """under, less, below, younger, lt, unter, jünger, weniger, moins, menos, menor, menores, meno,
        jonger, tot, yngre, alle, alla, poniżej, méně, моложе, менее, κάτω""",
    "over": """over, more, older, above, plus, p, up, upwards, gt, mehr, älter, über, más, mayores, più,
        oltre, mais, ouder, meer, äldre, eldre, mer, derover, eldri, yli, vanhemmat, vanemad, vairāk,
        vyresni, więcej, více, viac, felett, idősebb, više, več, peste, старше, более, άνω""",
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
        overledenen, döda, døde, kuolleet, zgony, zemřelí, умершие""",
    "births": """births, geborene, lebendgeborene, geburten, naissances, nacimientos, nati, nascimentos,
        geboorten, födda, fødte, syntyneet, urodzenia, narození, родившиеся""",
    "exposure": """exposure, exposures, person years, at risk, mean population, average population,
        mid year population, medelfolkmängd, keskiväkiluku""",
    "population": """population, pop, bevölkerung, población, popolazione, população, bevolking, folkmängd,
        befolkning, väestö, väkiluku, ludność, население""",
}
THOUSANDS = """thousands, thousand, ths, 000s, in 1000, x 1000, x 1 000, tausend, tsd, milliers, miles,
    migliaia, tusental, tuhatta, тысяч, тыс"""

# Matched as written, but for case. Any run of dots or dashes is a mark too.
MISSING_MARKS = """:, na, n/a, n.a., n.a, nan, null, none, nd, n.d., x, *, /, ?, ·, #n/a, #na, <na>, (x),
    [x], [c], [z], [u], (na), missing"""
FLAG_LETTERS = "bcdefinprsuz"  # Eurostat's, which follow a value: 1.57 bep
