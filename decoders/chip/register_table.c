/* Every register and field of every chip, in address order. */
#include "decoders/chip/registers.h"

#include <glib.h>

#define COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CODED(group, name, access, help, values)                                                             \
    {                                                                                                        \
#name, __builtin_ctz(group##_##name), __builtin_popcount(group##_##name), ACCESS_##access, help,     \
            values                                                                                           \
    }
#define FIELD(group, name, access, help) CODED(group, name, access, help, NULL)

static const char *const types[] = {
    "MEM", "MEM, long frame", "IO", "IO, long frame", "owned by another station", NULL};
static const char *const rates[] = {"no built-in rate", "3 Mbps", "6 Mbps", "12 Mbps", NULL};

static const struct chip_field mslr[] = {
    FIELD(MSLR, LMT, READ_WRITE, "cycles that a mail may take, 4 to 8191")};
static const struct chip_field msrr[] = {FIELD(MSRR, RLT, READ_ONLY, "cycles that the last mail took")};

static const struct chip_field mesr[] = {
    FIELD(MESR, NORDY, ANY_CLEARS, "the destination had no buffer ready"),
    FIELD(MESR, NOEX, ANY_CLEARS, "the destination does not exist"),
    FIELD(MESR, TOUT, ANY_CLEARS, "the mail took longer than MSLR allows"),
    FIELD(MESR, SZFLT, ANY_CLEARS, "MSCR.SZ was not 1 to 32"),
    FIELD(MESR, LMFLT, ANY_CLEARS, "MSLR was below 4"),
    FIELD(MESR, STOP, ANY_CLEARS, "the network stopped during the mail"),
};

static const struct chip_field mscr[] = {
    FIELD(MSCR, SZ, READ_WRITE, "size in units of 8 bytes, 1 to 32"),
    FIELD(MSCR, DST, READ_WRITE, "SA of the destination"),
    FIELD(MSCR, SEND, 1_STARTS, "sends MSB; 1 until the mail ends; ignored while ERR is 1"),
    FIELD(MSCR, ERR, READ_ONLY, "the mail failed; MESR says why"),
};

static const struct chip_field mrcr[] = {
    FIELD(MRCR, SZ, READ_ONLY, "size of the mail in units of 8 bytes"),
    FIELD(MRCR, RDY, READ_WRITE,
          "the buffer may receive, and reads as 0; needs SCR.START; writing 1 clears RCV"),
    FIELD(MRCR, RCV, 0_CLEARS, "the buffer holds a mail"),
    FIELD(MRCR, SRC, READ_ONLY, "SA of the sender"),
};

static const struct chip_field cctr[] = {
    FIELD(CCTR, LCC, 1_CLEARS, "LCARE count; stops at 255"),
    FIELD(CCTR, MCC, 1_CLEARS, "MCARE count; stops at 255"),
};

static const struct chip_field qcr[] = {
    FIELD(QCR, TS, READ_WRITE, "SA to query or PING"),
    FIELD(QCR, TQ, 1_STARTS, "queries TS; 1 until it answers; writing 0 gives up"),
    FIELD(QCR, PING, 1_STARTS, "sends PING to TS, whose #PING pin is often wired to a CPU's reset"),
    CODED(QCR, TYP, READ_ONLY, "the answer to the last query", types),
};

static const struct chip_field nfsr[] = {
    FIELD(NFSR, NFS, ANY_STARTS, "resizes the network to this FS; only in the RUN phase; 0 again when done")};
static const struct chip_field fsr[] = {
    FIELD(FSR, FS, READ_ONLY, "the last SA that has a frame in the cycle")};

static const struct chip_field bcr[] = {
    FIELD(BCR, SA, READ_WRITE, "this station's address"),
    CODED(BCR, BPS, READ_WRITE, "transfer rate", rates),
    FIELD(BCR, OWN, READ_WRITE, "blocks owned from SA on; 0 becomes 1"),
    FIELD(BCR, LFS, READ_WRITE, "long frames, for hubs; spreads to every station until all are reset"),
};

#define INTERRUPTS(access)                                                                                   \
    FIELD(INT, ALM, access, "the station time reached the ALM time"),                                        \
        FIELD(INT, DR, access, "a block in DRCR changed"), FIELD(INT, MR, access, "a mail arrived"),         \
        FIELD(INT, MSF, access, "sending a mail ended, well or not"),                                        \
        FIELD(INT, MGNE, access, "MFR differs from MGR"),                                                    \
        FIELD(INT, MGNC, access, "a station in MGR is no member"),                                           \
        FIELD(INT, RC, access, "another station resized the network"),                                       \
        FIELD(INT, RSTP, access, "the network stopped"), FIELD(INT, RSTR, access, "the RUN phase began"),    \
        FIELD(INT, MC, access, "the number of members changed"),                                             \
        FIELD(INT, LOK, access, "every station in LGR is linked"),                                           \
        FIELD(INT, LNG, access, "a station in LGR was not linked"),                                          \
        FIELD(INT, BD, access, "a break packet arrived"), FIELD(INT, RO, access, "two resizes overlapped"),  \
        FIELD(INT, PR, access, "a PING arrived"), FIELD(INT, JD, access, "a jammer was detected")

static const struct chip_field intcr[] = {INTERRUPTS(READ_WRITE)};
static const struct chip_field intsr[] = {INTERRUPTS(1_CLEARS)};

static const struct chip_field itcr[] = {
    FIELD(ITCR, ALM, READ_WRITE, "station time of the ALM interrupt, 0 to FS + 2"),
    FIELD(ITCR, DR, READ_WRITE, "station time of the DR interrupt, 0 to FS + 2"),
};

static const struct chip_field ssr[] = {
    FIELD(SSR, MGNE, READ_ONLY, "MFR differs from MGR"),
    FIELD(SSR, MGNC, READ_ONLY, "a station in MGR is no member"),
    FIELD(SSR, MR, READ_ONLY, "MRB0 or MRB1 holds a mail"),
    FIELD(SSR, MSE, READ_ONLY, "sending a mail failed; MESR says why"),
    FIELD(SSR, RO, 1_CLEARS, "this station's resize overlapped another and was dropped"),
    FIELD(SSR, JD, 1_CLEARS, "a jammer was detected"),
    FIELD(SSR, BD, 1_CLEARS, "a break packet arrived"),
    FIELD(SSR, DR, READ_ONLY, "a block in DRCR changed"),
    FIELD(SSR, LOK, READ_ONLY, "every station in LGR is linked"),
    FIELD(SSR, LNG, READ_ONLY, "a station in LGR was not linked in the last cycle"),
    FIELD(SSR, NM, READ_ONLY, "a member was gained in the last cycle"),
    FIELD(SSR, MC, READ_ONLY, "a member was lost in the last cycle"),
};

static const struct chip_field scr[] = {
    FIELD(SCR, ST, READ_ONLY, "station time: the frame that the cycle has reached"),
    FIELD(SCR, START, READ_WRITE, "1 starts this station, which then transmits; 0 stops it"),
    FIELD(SCR, RUN, READ_ONLY, "in the RUN phase"),
    FIELD(SCR, CALL, READ_ONLY, "in the CALL phase: waiting for another station"),
    FIELD(SCR, BRK, READ_ONLY, "in the BREAK phase: its SA is beyond FS"),
    FIELD(SCR, OC, READ_ONLY, "stopped because a resize left it out of the cycle"),
    FIELD(SCR, SNF, READ_ONLY, "stopped because no other station was found"),
    FIELD(SCR, LF, READ_ONLY, "the network uses long frames"),
    FIELD(SCR, GMM, READ_WRITE,
          "listens without transmitting, and unlocks BCR; can be set only while START is 0"),
};

static const struct chip_field rhcr[] = {
    FIELD(HCR, MB, ANY_STARTS, "copies this block of GM into the buffer")};
static const struct chip_field whcr[] = {
    FIELD(HCR, MB, ANY_STARTS, "copies the buffer into this block of GM")};

static const struct chip_field utcr[] = {
    FIELD(UTCR, SS1, READ_WRITE, "selects the signal on pin UTY1"),
    FIELD(UTCR, OE1, READ_WRITE, "enables the output on pin UTY1"),
    FIELD(UTCR, SS2, READ_WRITE, "selects the signal on pin UTY2"),
    FIELD(UTCR, OE2, READ_WRITE, "enables the output on pin UTY2"),
};

static const char *const modes[] = {"half duplex", "full duplex", NULL};
static const char *const commands[] = {"read Di",  "read C1",  "read C2",  "read C3",  "read C4",  "read C5",
                                       "read C6",  "read C7",  "read Di",  "clear C1", "clear C2", "clear C3",
                                       "clear C4", "clear C5", "clear C6", "read C7",  NULL};

static const struct chip_field hls_scr[] = {
    FIELD(MKY36_SCR, FS, READ_WRITE, "scans SA 1 to this without end, which drives the outputs; 0 stops"),
    FIELD(MKY36_SCR, SFS, READ_WRITE, "scans SA 1 to this once; 0 again when done"),
};

static const struct chip_field hls_ssr[] = {
    FIELD(MKY36_SSR, FT, READ_ONLY, "frame time: the SA that the scan has reached"),
    FIELD(MKY36_SSR, SCAN, READ_ONLY, "a scan is under way"),
    FIELD(MKY36_SSR, DRF, READ_ONLY, "a Di bit chosen in DRC changed in the last scan"),
    FIELD(MKY36_SSR, DREQF, READ_ONLY, "a satellite raised DREQ in the last scan"),
    FIELD(MKY36_SSR, ESF, READ_ONLY, "after the last scan, a satellite stood at 1 to 6 nonresponses"),
};

static const struct chip_field hpr[] = {
    FIELD(MKY36_HPR, RPA, READ_ONLY, "one byte of a word has been read"),
    FIELD(MKY36_HPR, RPE, READ_WRITE, "two byte reads give one whole word"),
    FIELD(MKY36_HPR, WPA, READ_ONLY, "one byte of a word waits to be written"),
    FIELD(MKY36_HPR, WPE, READ_WRITE, "two byte writes make one whole word"),
};

/* The manual gives a cause's two bits one name, so the enabling one gets an E in front. */
#define PENDING(name, help) FIELD(MKY36_INT, name, 1_CLEARS, help)
#define ENABLE(name, help)                                                                                   \
    {                                                                                                        \
        "E" #name, __builtin_ctz(MKY36_INT_##name) + MKY36_INT_ENABLE_SHIFT, 1, ACCESS_READ_WRITE,           \
            "interrupt when " help, NULL                                                                     \
    }
#define RENEWALS(bit)                                                                                        \
    bit(DR0, "Di changes, at once"), bit(DR1, "Di changes, at the end of the scan"),                         \
        bit(DR2, "Di changes, and the scan pauses until it is cleared")
#define CAUSES(bit)                                                                                          \
    bit(SCANR, "a scan ends"), bit(DREQ, "a satellite raises DREQ"), bit(CHK1, "a CHECK-1 occurs"),          \
        bit(CHK2, "a CHECK-2 occurs"), bit(SSTOP, "scanning stops")

static const struct chip_field int0r[] = {RENEWALS(PENDING), CAUSES(PENDING), RENEWALS(ENABLE),
                                          CAUSES(ENABLE)};
static const struct chip_field int1r[] = {CAUSES(PENDING), CAUSES(ENABLE)};
static const struct chip_field c1cr[] = {FIELD(MKY36_C1CR, C1C, 1_CLEARS, "CHECK-1 count; stops at 255")};
static const struct chip_field c2cr[] = {FIELD(MKY36_C2CR, C2C, 1_CLEARS, "CHECK-2 count; stops at 255")};

static const struct chip_field hls_bcr[] = {
    CODED(MKY36_BCR, BPS, READ_WRITE, "transfer rate", rates),
    CODED(MKY36_BCR, FH, READ_WRITE, "the line's mode", modes),
    FIELD(MKY36_BCR, LF, READ_WRITE, "hubs to allow for, 0 to 7"),
};

static const struct chip_field control[] = {
    CODED(MKY36_CW, CMD, READ_WRITE, "the command; 7 to 15 return to 0 once answered", commands),
    FIELD(MKY36_CW, ACF, READ_WRITE, "the command returns to 0 once answered"),
    FIELD(MKY36_CW, ARF, READ_WRITE, "the command goes round 0 to 6; with ACF, once"),
    FIELD(MKY36_CW, SPARE, READ_WRITE, "free for a program's own use"),
    FIELD(MKY36_CW, DREQ, READ_ONLY, "the satellite has a request"),
    FIELD(MKY36_CW, DR, READ_ONLY, "a Di bit chosen in DRC changed in its latest response"),
    FIELD(MKY36_CW, CHK1, READ_ONLY, "1 or more nonresponses in a row"),
    FIELD(MKY36_CW, CHK2, READ_ONLY, "3 or more nonresponses in a row"),
    FIELD(MKY36_CW, NR, READ_ONLY, "nonresponses in a row; stops at 7"),
};

#define MKY36 CHIP_BIT(CHIP_MKY36)
#define CENTER(name, access, reset, fields, help)                                                            \
    {                                                                                                        \
#name, MKY36_##name, 2, MKY36, FORM_FIELDS, ACCESS_##access, reset, help, fields, COUNT(fields)      \
    }
#define AREA(name, address, form, access, help)                                                              \
    {                                                                                                        \
        name, address, 2, MKY36, FORM_##form, ACCESS_##access, 0, help, NULL, 0                              \
    }
#define COUNTER(n)                                                                                           \
    AREA("C" #n, MKY36_DI + (n)*MKY36_AREA_BYTES, NUMBER, READ_WRITE,                                        \
         "the response to command " #n ": an MKY34's counter " #n)
#define MKY44 CHIP_BIT(CHIP_MKY44_SPI)
#define MKY43 CHIP_BIT(CHIP_MKY43)
#define BOTH (MKY44 | MKY43)
#define WORD(name, chips, access, reset, fields, help)                                                       \
    {                                                                                                        \
#name, REG_##name, 2, chips, FORM_FIELDS, ACCESS_##access, reset, help, fields, COUNT(fields)        \
    }
#define WHOLE(name, size, chips, form, access, help)                                                         \
    {                                                                                                        \
#name, REG_##name, size, chips, FORM_##form, ACCESS_##access, 0, help, NULL, 0                       \
    }

static const struct chip_register registers[] = {
    WHOLE(RFR, 8, BOTH, STATIONS, READ_ONLY, "receive flags: blocks received in this cycle"),
    WHOLE(LFR, 8, BOTH, STATIONS, READ_ONLY,
          "link flags: stations heard in this cycle that also heard this one"),
    WHOLE(MFR, 8, BOTH, STATIONS, READ_ONLY,
          "member flags: set by 3 linked cycles in a row, cleared by 3 unlinked"),
    WHOLE(DRFR, 8, BOTH, STATIONS, READ_ONLY, "data renewal flags: blocks in DRCR that changed"),
    WHOLE(LGR, 8, BOTH, STATIONS, READ_WRITE, "link group: stations that LOK and LNG watch"),
    WHOLE(MGR, 8, BOTH, STATIONS, READ_WRITE, "member group: stations that MGNE and MGNC watch"),
    WHOLE(DRCR, 8, BOTH, STATIONS, READ_WRITE, "data renewal check: blocks to watch for changes"),
    WORD(RHCR0, MKY43, READ_WRITE, 0, rhcr, "read hazard control for RHPB0"),
    WORD(RHCR1, MKY43, READ_WRITE, 0, rhcr, "read hazard control for RHPB1"),
    WORD(WHCR0, MKY43, READ_WRITE, 0, whcr, "write hazard control for WHPB0"),
    WORD(WHCR1, MKY43, READ_WRITE, 0, whcr, "write hazard control for WHPB1"),
    WORD(MSLR, BOTH, READ_WRITE, 0x1FFF, mslr, "mail send time limit; locked while MSCR.SEND is 1"),
    WORD(MSRR, BOTH, READ_ONLY, 0, msrr, "mail send result"),
    WORD(MESR, BOTH, READ_WRITE, 0, mesr, "mail error status; any write clears it"),
    WORD(MSCR, BOTH, READ_WRITE, 0, mscr, "mail send control"),
    WORD(MR0CR, BOTH, READ_WRITE, 0, mrcr, "mail receive control for MRB0; a write clears SZ and SRC"),
    WORD(MR1CR, BOTH, READ_WRITE, 0, mrcr, "mail receive control for MRB1; a write clears SZ and SRC"),
    WORD(CCTR, BOTH, READ_WRITE, 0, cctr, "care counters"),
    WORD(UTCR, MKY43, READ_WRITE, 0, utcr, "utility pin control"),
    WORD(QCR, BOTH, READ_WRITE, 0, qcr,
         "query and PING control; a write that sets both TQ and PING is ignored"),
    WORD(NFSR, BOTH, READ_WRITE, 0, nfsr, "new final station"),
    WORD(FSR, BOTH, READ_ONLY, 0x003F, fsr, "final station"),
    WORD(BCR, BOTH, READ_WRITE, 0x01C0, bcr, "basic control; can be written only while SCR.GMM is 1"),
    WORD(INT0CR, BOTH, READ_WRITE, 0, intcr, "interrupts enabled on pin #INT0"),
    WORD(INT1CR, MKY43, READ_WRITE, 0, intcr, "interrupts enabled on pin #INT1"),
    WORD(IT0CR, BOTH, READ_WRITE, 0, itcr, "interrupt timing for #INT0"),
    WORD(IT1CR, MKY43, READ_WRITE, 0, itcr, "interrupt timing for #INT1"),
    WORD(INT0SR, BOTH, READ_WRITE, 0, intsr,
         "interrupts pending on #INT0; ALM, MC, LOK and LNG freeze RFR and LFR"),
    WORD(INT1SR, MKY43, READ_WRITE, 0, intsr, "interrupts pending on #INT1"),
    WORD(SSR, BOTH, READ_WRITE, 0, ssr, "system status"),
    WORD(SCR, BOTH, READ_WRITE, 0, scr, "system control"),
    WHOLE(CCR, 8, BOTH, TEXT, READ_ONLY, "chip code"),
    WHOLE(RHPB0, 8, MKY43, BYTES, READ_ONLY, "read hazard protection buffer 0"),
    WHOLE(RHPB1, 8, MKY43, BYTES, READ_ONLY, "read hazard protection buffer 1"),
    WHOLE(DI0, 1, MKY44, BYTES, READ_ONLY, "input pins #Di07 to #Di00"),
    WHOLE(WHPB0, 8, MKY43, BYTES, READ_WRITE, "write hazard protection buffer 0"),
    WHOLE(DI1, 1, MKY44, BYTES, READ_ONLY, "input pins #Di17 to #Di10"),
    WHOLE(DI2, 1, MKY44, BYTES, READ_ONLY, "input pins #Di23 to #Di20"),
    WHOLE(DO, 1, MKY44, BYTES, READ_WRITE, "output pins Do7 to Do0"),
    WHOLE(WHPB1, 8, MKY43, BYTES, READ_WRITE, "write hazard protection buffer 1"),

    CENTER(SCR, READ_WRITE, 0, hls_scr, "system control; only one of its fields can be other than 0"),
    CENTER(SSR, READ_ONLY, 0, hls_ssr, "system status"),
    CENTER(HPR, READ_WRITE, 0, hpr, "hazard protection, for an 8-bit bus"),
    CENTER(INT0R, READ_WRITE, 0, int0r, "interrupts on pin #INT0; only one of EDR0, EDR1 and EDR2 can be 1"),
    CENTER(INT1R, READ_WRITE, 0, int1r, "interrupts on pin #INT1"),
    CENTER(C1CR, READ_WRITE, 0, c1cr, "CHECK-1 counter: a satellite's first nonresponse in a row"),
    CENTER(C2CR, READ_WRITE, 0, c2cr, "CHECK-2 counter: a satellite's third nonresponse in a row"),
    CENTER(BCR, READ_WRITE, 0x0013, hls_bcr, "basic control; can be written only while SCR is 0"),
    {"CCR", MKY36_CCR, MKY36_CODE_BYTES, MKY36, FORM_TEXT, ACCESS_READ_ONLY, 0, "chip code", NULL, 0},
};

static const struct chip_register areas[] = {
    {"CW", MKY36_CONTROL, 2, MKY36, FORM_FIELDS, ACCESS_READ_WRITE, 0,
     "control word: a satellite's command and status", control, COUNT(control)},
    AREA("Do", MKY36_DO, BITS, READ_WRITE, "a satellite's outputs, sent in every scan"),
    AREA("Di", MKY36_DI, BITS, READ_WRITE, "a satellite's inputs: the response to command 0"),
    COUNTER(1),
    COUNTER(2),
    COUNTER(3),
    COUNTER(4),
    COUNTER(5),
    COUNTER(6),
    AREA("C7", MKY36_DRC - MKY36_AREA_BYTES, NUMBER, READ_WRITE,
         "the response to command 7: an MKY34's serial ID"),
    AREA("DRC", MKY36_DRC, BITS, READ_WRITE, "data renewal check: the bits of Di to watch for changes"),
};

const struct chip_register *chip_words_next(enum chip_kind chip, const struct chip_register *previous)
{
    const struct chip_register *const area = previous ? previous + 1 : areas;
    return (chip == CHIP_MKY36 || chip == CHIP_KINDS) && area < areas + COUNT(areas) ? area : NULL;
}

const struct chip_register *chip_word_at(uint32_t address)
{
    static struct {
        struct chip_register reg;
        char name[sizeof "DRC[63]"];
    } words[MKY36_RAM_BYTES / 2];
    static GMutex mutex;
    if (address >= MKY36_RAM_BYTES)
        return NULL;
    struct chip_register *const reg = &words[address / 2].reg;
    char *const name = words[address / 2].name;
    g_mutex_lock(&mutex);
    if (reg->name == NULL) {
        *reg = areas[address / MKY36_AREA_BYTES];
        g_snprintf(name, sizeof words->name, "%s[%u]", reg->name, address % MKY36_AREA_BYTES / 2);
        reg->name = name;
        reg->address = (uint16_t)(address & ~1U);
    }
    g_mutex_unlock(&mutex);
    return reg;
}

const struct chip_register *chip_register_next(enum chip_kind chip, const struct chip_register *previous)
{
    for (const struct chip_register *reg = previous ? previous + 1 : registers;
         reg < registers + COUNT(registers); reg++)
        if (chip == CHIP_KINDS || (reg->chips & CHIP_BIT(chip)))
            return reg;
    return NULL;
}
