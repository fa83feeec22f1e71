#include "ui/console/job.h"

#include "ui/console/language.h"

#include <string.h>

#define COMPARISONS                                                                                          \
    "OP is == (or =), !=, <, <=, >, >=, or & for any bit in common. CCR is compared with text,\n"            \
    "as in: expect CCR == \"MKY44_v0\"\n"

/* clang-format off */
const struct verb language_verbs[] = {
    {"read", "REG[.FIELD]", "show a register, with its fields spelt out", job_read, 1, {OPERAND_REGISTER},
     .details = "'help REG' describes a register's fields, and 'help registers' lists the registers.\n"},
    {"write", "REG[.FIELD] VALUE", "write a register, or one field of it", job_write,
     2, {OPERAND_WRITABLE, OPERAND_VALUE},
     .details = "A field write never sets off a neighbouring start bit or write-1-to-clear bit. A write that\n"
                "the chip ignores is reported. One that could stop other stations needs force.\n"},
    {"regs", "", "show every register", job_regs, 0, .operands = {OPERAND_NONE}},
    {"peek", "ADDR [N]", "show N bytes of the chip's memory (default 1)", job_peek,
     1, {OPERAND_ADDRESS, OPERAND_SIZE},
     .details = "Reserved addresses need force. 'gm' reads global memory without tearing a block.\n"},
    {"poke", "ADDR BYTES", "write bytes, given in hex as 01 02 or 0102", job_poke,
     2, {OPERAND_ADDRESS, OPERAND_BYTES},
     .details = "The bytes are in address order, so a register's low byte comes first. The guards of 'write'\n"
                "apply, and reserved addresses need force.\n"},
    {"gm", "[SA [HEX]]", "show global memory or one block, or write blocks", job_gm,
     0, {OPERAND_SA, OPERAND_BLOCKS}, .only = &dialect_cunet,
     .details = "Access is hazard-protected. HEX is whole blocks of 8 bytes, in address order. Reading puts a\n"
                "stopped chip in GMM mode, in which it listens and never transmits.\n"},
    {"gpio", "[VALUE]", "show the general-purpose pins, or set the outputs", job_gpio, 0, {OPERAND_PINS},
     .only = &dialect_cunet,
     .reg = "DO", .details = "Only the MKY44-SPI has these pins. VALUE goes to Do7 to Do0.\n"},
    {"join", "SA [own N]", "join the network, owning N blocks (default 1)", job_join,
     1, {OPERAND_SA, OPERAND_OWN}, .only = &dialect_cunet,
     .details = "Nothing transmits before this. It listens first, and refuses an area that is in use or\n"
                "beyond FS. The station leaves again when the program ends, unless --stay is given.\n"},
    {"leave", "", "leave the network", job_leave, 0, {OPERAND_NONE}, .only = &dialect_cunet,
     .details = "Stopping a chip that another program started needs force.\n"},
    {"query", "SA|all", "ask what kind of station has an address", job_query, 1, {OPERAND_SA_OR_ALL},
     .only = &dialect_cunet,
     .details = "It needs join. It fails if SA does not answer; 'query all' lists those up to FS that do.\n"},
    {"ping", "SA", "raise a station's #PING pin", job_ping, 1, {OPERAND_SA}, .only = &dialect_cunet,
     .details = "This is no test of a link: PING is often wired to a CPU's reset, so it can restart the\n"
                "machine at that station. 'query' is the harmless way to see if one answers. It needs join.\n"},
    {"mail send", "SA \"text\"|HEX|@FILE", "send a mail of up to 256 bytes", job_mail_send,
     2, {OPERAND_SA, OPERAND_MESSAGE}, .only = &dialect_cunet,
     .details = "It needs join, and waits for the result. Text goes as UTF-8, with the escapes \\n \\r \\t \\0\n"
                "\\xNN \\\" \\' and \\\\. FILE is sent as it is, and is found from the script's folder.\n"},
    {"mail recv", "[TIME]", "show the oldest mail not yet shown", job_mail_receive, 0, {OPERAND_LIMIT},
     .only = &dialect_cunet,
     .details = "It needs join. With TIME it waits that long for a mail, and fails if none comes.\n"},
    {"resize", "FS", "change the network's final station", job_resize, 1, {OPERAND_FS},
     .only = &dialect_cunet,
     .details = "It needs join. A resize that would cut stations off needs force.\n"},
    {"care", "[clear]", "show the LCARE and MCARE totals", job_care, 0, {OPERAND_CLEAR},
     .only = &dialect_cunet,
     .details = "The totals go past the chip's limit of 255. With clear they start again afterwards.\n"},
    {"scan", "FS|once FS|stop", "scan SA 1 to FS without end, or once; or stop", job_scan, 1, {OPERAND_SCAN},
     .only = &dialect_hls,
     .details = "A scan puts Do on real outputs, and nothing starts one before this. It is stopped when the\n"
                "program ends, unless --stay is given. Changing another program's scan needs force.\n"},
    {"do", "SA [VALUE]", "show a satellite's outputs, or set them", job_do,
     1, {OPERAND_SATELLITE, OPERAND_OUTPUTS}, .only = &dialect_hls,
     .details = "VALUE has 16 bits, and goes out with the next scan.\n"},
    {"di", "SA", "show a satellite's inputs", job_di, 1, {OPERAND_SATELLITE}, .only = &dialect_hls,
     .details = "It says so if they are stale. To test them: expect Di[3] & 0x10\n"},
    {"command", "SA N", "set a satellite's command, 0 to 15", job_send_command,
     2, {OPERAND_SATELLITE, OPERAND_CODE}, .only = &dialect_hls,
     .details = "0 reads Di, and 1 to 6 read a counter in its place, in every scan. The rest are sent once:\n"
                "7 and 15 read the serial ID, 8 reads Di, and 9 to 14 clear a counter. It clears ACF and ARF.\n"},
    {"counters", "SA", "fetch and show a satellite's counters", job_counters, 1, {OPERAND_SATELLITE},
     .only = &dialect_hls,
     .details = "During our own scan it sends commands 1 to 6, and puts the command back. Otherwise it shows\n"
                "what is stored, and says so. C7, the serial ID, is fetched by 'command SA 7'.\n"},
    {"check", "[clear]", "show the CHECK-1 and CHECK-2 totals", job_care, 0, {OPERAND_CLEAR},
     .only = &dialect_hls,
     .details = "The totals go past the chip's limit of 255. With clear they start again afterwards.\n"},
    {"expect", "REG[.FIELD] OP VALUE", "fail unless the comparison holds", job_expect,
     3, {OPERAND_REGISTER, OPERAND_COMPARISON, OPERAND_VALUE}, .details = COMPARISONS},
    {"wait", "REG[.FIELD] OP VALUE [TIME]", "wait until it holds, or fail (default 5s)", job_wait,
     3, {OPERAND_REGISTER, OPERAND_COMPARISON, OPERAND_VALUE, OPERAND_LIMIT},
     .details = COMPARISONS "TIME may follow the word timeout, for or within.\n"},
    {"sleep", "TIME", "let time pass, as in 10ms or 1.5s", job_sleep, 1, {OPERAND_TIME},
     .details = "A bare number is seconds. The care or CHECK totals are kept meanwhile.\n"},
    {"repeat", "N [COMMAND]", "run a command, or those up to 'end', N times", NULL, 1, {OPERAND_COUNT},
     .flow = FLOW_REPEAT, .details = "Blocks may be nested, and may share a line: repeat 3; care; sleep 1s; end\n"},
    {"end", "", "close a repeat block", NULL, 0, {OPERAND_NONE}, .flow = FLOW_END},
    {"echo", "[TEXT]", "print the text", job_echo, 0, .operands = {OPERAND_TEXT}},
    {"help", "[COMMAND|REG]", "describe a command or a register", job_help, 0, .operands = {OPERAND_TOPIC}},
    {"quit", "", "stop here; 'exit' and Ctrl-D do the same", NULL, 0, {OPERAND_NONE}, .flow = FLOW_QUIT},
    {0},
};
/* clang-format on */

static const struct {
    const char *word, *meaning;
} synonyms[] = {{"exit", "quit"}, {"receive", "recv"}, {"?", "help"}, {"--force", "force"}};

bool language_is(const struct word *word, const char *keyword)
{
    const char *text = word->text->str;
    for (size_t i = 0; i < G_N_ELEMENTS(synonyms); i++)
        if (g_ascii_strcasecmp(text, synonyms[i].word) == 0)
            text = synonyms[i].meaning;
    return word->kind != WORD_QUOTED && g_ascii_strcasecmp(text, keyword) == 0;
}

bool language_suits(const struct verb *verb, enum chip_kind chip)
{
    return verb->only == NULL || chip == CHIP_KINDS || verb->only == dialect_of(chip);
}

const struct chip_register *language_register(enum chip_kind chip, const char *name, const char *field)
{
    for (enum chip_kind kind = 0; kind < CHIP_KINDS; kind++) {
        const struct chip_register *const reg =
            chip == kind || chip == CHIP_KINDS ? chip_register_named(kind, name) : NULL;
        if (reg != NULL && (field == NULL || chip_field_named(reg, field) != NULL))
            return reg;
    }
    return NULL;
}

const struct verb *language_find(const struct word *words, size_t count, size_t *used)
{
    for (const struct verb *verb = language_verbs; verb->name != NULL; verb++) {
        g_auto(GStrv) parts = g_strsplit(verb->name, " ", -1);
        *used = 0;
        while (parts[*used] != NULL && *used < count && language_is(&words[*used], parts[*used]))
            ++*used;
        if (parts[*used] == NULL)
            return verb;
    }
    return NULL;
}

const char *const *language_keywords(enum operand operand)
{
    static const char *const keywords[OPERANDS][4] = {
        [OPERAND_LIMIT] = {"timeout", "for", "within"},
        [OPERAND_SA_OR_ALL] = {"all"},
        [OPERAND_SCAN] = {"once", "stop"},
        [OPERAND_OWN] = {"own"},
        [OPERAND_CLEAR] = {"clear"},
        [OPERAND_TOPIC] = {"registers", "force"},
    };
    return keywords[operand];
}

const struct dialect dialect_cunet = {
    .bus = BUS_CUNET,
    .chips = "CUnet",
    .prompt = "cunet> ",
    .joined_prompt = "cunet (joined)> ",
    .force_help =
        "force, as a command's first or last word, overrides a guard. It is needed for a resize that would\n"
        "cut stations off, for the long-frame option (only resetting every chip undoes it), for raw writes\n"
        "that transmit or do the same, for reserved addresses, for joining where nothing is heard, and for\n"
        "stopping a chip that another program started. It never allows joining an area that is in use.\n",
};

const struct dialect dialect_hls = {
    .bus = BUS_HLS,
    .chips = "an MKY36 on HLS",
    .prompt = "hls> ",
    .joined_prompt = "hls (scanning)> ",
    .force_help =
        "force, as a command's first or last word, overrides a guard. It is needed for reserved addresses,\n"
        "and to stop, change or fetch counters through a scan that another program started.\n",
};

const struct dialect *dialect_of(enum chip_kind chip)
{
    static const struct dialect *const dialects[] = {
        [CHIP_MKY44_SPI] = &dialect_cunet,
        [CHIP_MKY43] = &dialect_cunet,
        [CHIP_MKY36] = &dialect_hls,
        [CHIP_KINDS] = &dialect_cunet,
    };
    return dialects[chip];
}
