/* Tells what each column of a tag list holds, from its heading. */
#include "decoders/map/tags.h"

#include <string.h>

#define REMARKS "description desc comment comments beschreibung kommentar コメント 説明 内容"

/* Folded as by fold(). Where several columns could give the name or the type, the earliest synonym wins. */
static const char *const synonyms[TAG_COLUMNS] = {
    [MAP_KEY_NAME] =
        "name tagname signalname variablename symbolname valuename pointname itemname labelname tag symbol "
        "variable signal label identifier point parameter item bezeichnung nom nombre nome 名前 名称 信号名 "
        "信号名称 タグ名 タグ 変数名 ラベル名 ラベル 項目 " REMARKS,
    [MAP_KEY_ADDRESS] =
        "address addr adr adress gm gmaddress gmaddr gmoffset memoryaddress memoryoffset logicaladdress "
        "tagaddress startaddress ioaddress cunetaddress hlsaddress hexaddress addresshex byteaddress "
        "adresse dirección direccion indirizzo アドレス 番地",
    [MAP_KEY_STATION] =
        "station sa stn stationaddress stationaddr stationno stationnr stationnumber stationid node "
        "nodeno nodeid nodeaddress block blockno 局 局番 局番号 ステーション ステーションアドレス",
    [MAP_KEY_BYTE] =
        "byte byteoffset byteoffsethex offsetbytes hexoffset offsethex byteno bytenr bytenumber byteindex "
        "byteposition startbyte バイト バイト位置",
    [MAP_KEY_TYPE] =
        "datatype データ型 datentyp type tagtype valuetype vartype dtype format dataformat typ tipo 型 "
        "データ型 タイプ",
    [MAP_KEY_ORDER] = "order byteorder endian endianness endianess バイト順 エンディアン",
    [MAP_KEY_BITS] =
        "bit bits bitno bitnr bitnumber bitoffset bitindex bitposition bitpos bitrange ビット ビット位置",
    [MAP_KEY_SCALE] =
        "scale scaling scalefactor scalingfactor factor multiplier gain slope faktor skalierung "
        "facteur échelle escala 倍率 係数 スケール",
    [MAP_KEY_OFFSET] = "offset valueoffset scaleoffset scalingoffset zerooffset bias intercept オフセット",
    [MAP_KEY_UNIT] =
        "unit units engunit engunits engineeringunit engineeringunits eu egu uom unitofmeasure einheit "
        "unité unite unidad 単位",
    [MAP_KEY_SATELLITE] = "satellite sat satelliteno satellitenumber satelliteaddress サテライト",
    [MAP_KEY_WORD] = "word area ワード",
    [MAP_KEY_WORDS] =
        "words states values valuewords valuetexts valuetext valuelabels valuenames valuemap statetexts "
        "statetext statenames texts labels enum enumeration zustände 状態",
    [TAG_STATION_NAME] = "stationname satellitename nodename stationsname 局名 ステーション名",
    [TAG_OFF_WORD] = "offtext offlabel offword offstate falsetext text0 state0 value0",
    [TAG_ON_WORD] = "ontext onlabel onword onstate truetext text1 state1 value1",
};
/* These cannot change what a value means, so they need no notice. */
static const char harmless[] =
    REMARKS " no nr id index note notes remark remarks group access rw bemerkung 備考 番号";

/* In lower case and between spaces, with no signs or spaces inside. It stops at any of `ends`. */
static char *fold(const char *text, const char *ends)
{
    g_autofree char *lower = g_utf8_strdown(text, (gssize)strcspn(text, ends));
    g_autofree char *composed = g_utf8_normalize(lower, -1, G_NORMALIZE_ALL_COMPOSE);
    GString *const folded = g_string_new(" ");
    for (const char *at = composed; *at != '\0'; at++)
        if (g_ascii_isalnum(*at) || (guchar)*at >= 0x80)
            g_string_append_c(folded, *at);
    return g_string_free(g_string_append_c(folded, ' '), FALSE);
}

/* How far into the list it stands, or -1. */
static ptrdiff_t rank_in(const char *list, const char *folded)
{
    g_autofree char *spaced = g_strconcat(" ", list, " ", NULL);
    const char *const found = strstr(spaced, folded);
    return found != NULL ? found - spaced : -1;
}

const char *tag_synonym(const char *const (*table)[2], const char *text)
{
    g_autofree char *folded = fold(text, "");
    for (; (*table)[0] != NULL; table++)
        if (g_ascii_strcasecmp((*table)[0], text) == 0 || rank_in((*table)[1], folded) >= 0)
            return (*table)[0];
    return NULL;
}

/* TAG_COLUMNS for none. A note in brackets, as in "Bit (0-7)", counts only if it makes a synonym. */
static uint32_t meaning_of(const char *heading, ptrdiff_t *rank)
{
    static const char *const ends[] = {"", "(["};
    for (size_t i = 0; i < G_N_ELEMENTS(ends); i++) {
        g_autofree char *folded = fold(heading, ends[i]);
        for (uint32_t column = 0; column < TAG_COLUMNS; column++) {
            *rank = rank_in(synonyms[column], folded);
            if (*rank >= 0)
                return column;
        }
    }
    return TAG_COLUMNS;
}

static uint32_t radix_of(const char *heading)
{
    return tag_matches("(?s).*(hex|16進|[(\\[]h[)\\]])", heading) ? 16
           : tag_matches("(?s).*(dec|10進)", heading)             ? 10
                                                                  : 0;
}

static void move(struct tag_headings *headings, uint32_t from, uint32_t to)
{
    headings->columns[to] = headings->columns[from];
    headings->columns[from].heading = NULL;
}

static bool has(const struct tag_headings *headings, uint32_t column)
{
    return headings->columns[column].heading != NULL;
}

bool tag_headings_find(struct tag_headings *headings, const GPtrArray *row)
{
    ptrdiff_t ranks[TAG_COLUMNS] = {0}, rank = 0;
    *headings = (struct tag_headings){0};
    for (uint32_t i = 0; i < row->len; i++) {
        const char *const heading = row->pdata[i];
        const uint32_t column = meaning_of(heading, &rank);
        if (column == TAG_COLUMNS || (has(headings, column) && ranks[column] <= rank))
            continue;
        headings->columns[column] = (struct tag_column){heading, i, radix_of(heading)};
        ranks[column] = rank;
    }
    /* "Offset" is the place where nothing else is, and a byte counts from 0 where no station is given. */
    const bool plain_offset = has(headings, MAP_KEY_OFFSET) && !has(headings, MAP_KEY_BYTE) &&
                              tag_matches("offset|オフセット", headings->columns[MAP_KEY_OFFSET].heading);
    if (plain_offset && !has(headings, MAP_KEY_ADDRESS) && !has(headings, MAP_KEY_WORD))
        move(headings, MAP_KEY_OFFSET, MAP_KEY_BYTE);
    if (!has(headings, MAP_KEY_ADDRESS) && !has(headings, MAP_KEY_STATION))
        move(headings, MAP_KEY_BYTE, MAP_KEY_ADDRESS);
    headings->offset_unclear = plain_offset && !has(headings, MAP_KEY_SCALE);
    return has(headings, MAP_KEY_NAME) &&
           (has(headings, MAP_KEY_ADDRESS) || has(headings, MAP_KEY_BYTE) || has(headings, MAP_KEY_WORD));
}

bool tag_headings_check(const struct tag_headings *headings, const GPtrArray *row, GString *unused,
                        struct error *error)
{
    const char *first[TAG_COLUMNS + 1] = {0};
    for (uint32_t i = 0; i < row->len; i++) {
        const char *const heading = row->pdata[i];
        ptrdiff_t rank = 0;
        const uint32_t column = meaning_of(heading, &rank);
        g_autofree char *folded = fold(heading, "([");
        const bool outranked = (column == MAP_KEY_NAME || column == MAP_KEY_TYPE) &&
                               g_ascii_strcasecmp(heading, headings->columns[column].heading) != 0;
        if ((column == TAG_COLUMNS || outranked) && strlen(folded) > 2 && rank_in(harmless, folded) < 0)
            g_string_append_printf(unused, "%scolumn '%s'", unused->len > 0 ? ", " : "", heading);
        if (column == TAG_COLUMNS || outranked)
            continue;
        if (first[column] != NULL)
            return error_set(error, ERROR_INPUT,
                             "the columns '%s' and '%s' mean the same; rename the one that is not wanted",
                             first[column], heading);
        first[column] = heading;
    }
    return true;
}
