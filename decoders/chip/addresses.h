/* The addresses of the CUnet chips' memory and registers, and the masks of their fields. Registers are
 * little-endian. */
#ifndef CHIP_ADDRESSES_H
#define CHIP_ADDRESSES_H

enum {
    CHIP_GM = 0x000,
    CHIP_GM_BYTES = 0x200,
    CHIP_BLOCK_BYTES = 8,
    CHIP_MSB = 0x200,
    CHIP_MRB0 = 0x400,
    CHIP_MRB1 = 0x500,
    CHIP_MAIL_BYTES = 0x100,
    CHIP_MAIL_UNIT_BYTES = 8, /* what the SZ fields count */
    CHIP_MEMORY_BYTES = 0x800,
    CHIP_CODE_BYTES = 8
};

/* On both chips. */
enum {
    REG_RFR = 0x300,
    REG_LFR = 0x308,
    REG_MFR = 0x310,
    REG_DRFR = 0x318,
    REG_LGR = 0x320,
    REG_MGR = 0x328,
    REG_DRCR = 0x330,
    REG_MSLR = 0x340,
    REG_MSRR = 0x342,
    REG_MESR = 0x344,
    REG_MSCR = 0x346,
    REG_MR0CR = 0x348,
    REG_MR1CR = 0x34A,
    REG_CCTR = 0x34C,
    REG_QCR = 0x350,
    REG_NFSR = 0x352,
    REG_FSR = 0x354,
    REG_BCR = 0x356,
    REG_INT0CR = 0x358,
    REG_IT0CR = 0x35C,
    REG_INT0SR = 0x360,
    REG_SSR = 0x364,
    REG_SCR = 0x366,
    REG_CCR = 0x368
};

/* The MKY44-SPI's I/O pins, a byte each. The manual gives these addresses no names. */
enum {
    REG_DI0 = 0x380,
    REG_DI1 = 0x381,
    REG_DI2 = 0x382,
    REG_DO = 0x386
};

/* On the MKY43 alone. */
enum {
    REG_RHCR0 = 0x338,
    REG_RHCR1 = 0x33A,
    REG_WHCR0 = 0x33C,
    REG_WHCR1 = 0x33E,
    REG_UTCR = 0x34E,
    REG_INT1CR = 0x35A,
    REG_IT1CR = 0x35E,
    REG_INT1SR = 0x362,
    REG_RHPB0 = 0x370,
    REG_RHPB1 = 0x378,
    REG_WHPB0 = 0x380,
    REG_WHPB1 = 0x388
};

/* Field masks, for chip_get() and chip_put(). */
enum {
    MSLR_LMT = 0x1FFF,
    MSRR_RLT = 0x1FFF,

    MESR_NORDY = 0x0001,
    MESR_NOEX = 0x0002,
    MESR_TOUT = 0x0004,
    MESR_SZFLT = 0x0008,
    MESR_LMFLT = 0x0010,
    MESR_STOP = 0x0020,

    MSCR_SZ = 0x003F,
    MSCR_DST = 0x3F00,
    MSCR_SEND = 0x4000,
    MSCR_ERR = 0x8000,

    /* MR0CR and MR1CR */
    MRCR_SZ = 0x003F,
    MRCR_RDY = 0x0040,
    MRCR_RCV = 0x0080,
    MRCR_SRC = 0x3F00,

    CCTR_LCC = 0x00FF,
    CCTR_MCC = 0xFF00,
    CCTR_CLEAR_LCC = 0x0001,
    CCTR_CLEAR_MCC = 0x0100,

    QCR_TS = 0x003F,
    QCR_TQ = 0x0040,
    QCR_PING = 0x0080,
    QCR_TYP = 0x1F00,

    NFSR_NFS = 0x003F,
    FSR_FS = 0x003F,

    BCR_SA = 0x003F,
    BCR_BPS = 0x00C0,
    BCR_OWN = 0x3F00,
    BCR_LFS = 0x8000,

    /* INT0CR, INT0SR, INT1CR and INT1SR */
    INT_ALM = 0x0001,
    INT_DR = 0x0002,
    INT_MR = 0x0004,
    INT_MSF = 0x0008,
    INT_MGNE = 0x0010,
    INT_MGNC = 0x0020,
    INT_RC = 0x0040,
    INT_RSTP = 0x0080,
    INT_RSTR = 0x0100,
    INT_MC = 0x0200,
    INT_LOK = 0x0400,
    INT_LNG = 0x0800,
    INT_BD = 0x1000,
    INT_RO = 0x2000,
    INT_PR = 0x4000,
    INT_JD = 0x8000,

    /* IT0CR and IT1CR */
    ITCR_ALM = 0x007F,
    ITCR_DR = 0x7F00,

    SSR_MGNE = 0x0010,
    SSR_MGNC = 0x0020,
    SSR_MR = 0x0040,
    SSR_MSE = 0x0080,
    SSR_RO = 0x0100,
    SSR_JD = 0x0200,
    SSR_BD = 0x0400,
    SSR_DR = 0x0800,
    SSR_LOK = 0x1000,
    SSR_LNG = 0x2000,
    SSR_NM = 0x4000,
    SSR_MC = 0x8000,

    SCR_ST = 0x007F,
    SCR_START = 0x0100,
    SCR_RUN = 0x0200,
    SCR_CALL = 0x0400,
    SCR_BRK = 0x0800,
    SCR_OC = 0x1000,
    SCR_SNF = 0x2000,
    SCR_LF = 0x4000,
    SCR_GMM = 0x8000,

    /* RHCR0, RHCR1, WHCR0 and WHCR1 */
    HCR_MB = 0x003F,

    UTCR_SS1 = 0x0001,
    UTCR_OE1 = 0x0002,
    UTCR_SS2 = 0x0100,
    UTCR_OE2 = 0x0200
};

/* Values of BCR.BPS. */
enum {
    BPS_3M = 1,
    BPS_6M = 2,
    BPS_12M = 3
};

/* Values of QCR.TYP. */
enum {
    TYP_MEM,
    TYP_MEM_LONG,
    TYP_IO,
    TYP_IO_LONG,
    TYP_OWNED
};

#endif
