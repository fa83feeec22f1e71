#include "decoders/base/units.h"
#include "decoders/spi/protocol.h"
#include "tests/unit/unit.h"

static const struct example {
    struct spi_request request;
    const char *mosi, *miso;
} examples[] = {
    {{SPI_START_UP, 0, 0, NULL}, "E0 69", "FFFF E0 00 1C"},
    {{SPI_BYTE_READ, 0x368, 8, NULL}, "03 68 08 3D", "FFFF 036808 00 4D4B5934345F7630 B4"},
    {{SPI_BYTE_WRITE, 0x366, 2, (const uint8_t *)"\0\x80"}, "13 66 02 00 80 89", "FFFF 136602 0080 00 9E"},
    {{SPI_GM_READ, 3, 8, NULL}, "20 03 50", "FFFF 2003 00 B8B9BABBBCBDBEBF 2D"},
    {{SPI_GM_WRITE, 5, 8, (const uint8_t *)"\1\2\3\4\5\6\7\10"},
     "30 05 0102030405060708 93",
     "FFFF 3005 0102030405060708 00 D9"},
    {{SPI_FLAG_GM_READ, 3, 9, NULL}, "40 03 7B", "FFFF 4003 00 00 B8B9BABBBCBDBEBF 51"},
};
enum {
    EXAMPLES = sizeof examples / sizeof *examples
};

static uint32_t from_hex(const char *text, uint8_t *bytes)
{
    struct error error;
    uint32_t count = 0;
    assert_true(units_parse_hex(text, bytes, SPI_MAX_TRANSACTION, &count, &error));
    return count;
}

static void every_command_is_built_checked_and_overheard(void **state)
{
    (void)state;
    for (const struct example *e = examples; e < examples + EXAMPLES; e++) {
        uint8_t mosi[SPI_MAX_TRANSACTION], expected[SPI_MAX_TRANSACTION], miso[SPI_MAX_TRANSACTION];
        uint32_t length = spi_request_build(&e->request, mosi), sent = from_hex(e->mosi, expected);
        assert_int_equal(length, from_hex(e->miso, miso));
        assert_memory_equal(mosi, expected, sent);

        struct spi_overheard heard;
        assert_true(spi_overhear(mosi, miso, length, &heard));
        assert_true(heard.in_range && heard.crc_ok && heard.reply == SPI_REPLY_OK);
        assert_int_equal(heard.request.opcode, e->request.opcode);
        assert_int_equal(heard.request.address, e->request.address);
        assert_int_equal(heard.request.size, e->request.size);
        assert_memory_equal(heard.request.data, miso + length - 1 - heard.command->writes - e->request.size,
                            e->request.size);
        for (uint32_t size = 0; size < length; size++) {
            assert_int_equal(spi_overhear(mosi, miso, size, &heard), size >= sent);
            assert_true(size < sent || heard.reply == SPI_REPLY_SHORT);
        }
    }
}

static void a_flipped_bit_is_caught_and_is_no_refusal(void **state)
{
    (void)state;
    for (const struct example *e = examples; e < examples + EXAMPLES; e++) {
        uint8_t mosi[SPI_MAX_TRANSACTION], miso[SPI_MAX_TRANSACTION];
        uint32_t length = spi_request_build(&e->request, mosi);
        for (uint32_t bit = 8 * SPI_ECHO_DELAY; bit < 8 * length; bit++) {
            from_hex(e->miso, miso);
            miso[bit / 8] ^= (uint8_t)(1U << bit % 8);
            assert_int_not_equal(spi_reply_check(&e->request, mosi, miso, length), SPI_REPLY_OK);
            if (e->request.data != NULL)
                assert_int_equal(spi_write_fate(&e->request, mosi, miso), SPI_FATE_DONE);
        }
    }
}

static void failures_are_told_apart(void **state)
{
    static const struct {
        const char *miso;
        enum spi_reply reply;
        enum spi_fate fate;
    } cases[] = {
        {"0000 FFFFFF FFFF FF FF", SPI_REPLY_HIGH, SPI_FATE_UNKNOWN},
        {"FFFF 000000 0000 00 00", SPI_REPLY_LOW, SPI_FATE_UNKNOWN},
        {"FFFF 136602 0080 FF FF", SPI_REPLY_REJECTED, SPI_FATE_REFUSED},
        {"FFFF 136602 0081 FF FF", SPI_REPLY_BAD_ECHO, SPI_FATE_REFUSED},
        {"FFFF 1366FF FFFF FF FF", SPI_REPLY_BAD_ECHO, SPI_FATE_UNKNOWN},
        {"FFFF 136602 0080 00 9F", SPI_REPLY_BAD_CRC, SPI_FATE_DONE},
    };
    (void)state;
    const struct spi_request *request = &examples[2].request;
    uint8_t mosi[SPI_MAX_TRANSACTION], miso[SPI_MAX_TRANSACTION];
    spi_request_build(request, mosi);
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        assert_int_equal(spi_reply_check(request, mosi, miso, from_hex(cases[i].miso, miso)), cases[i].reply);
        assert_int_equal(spi_write_fate(request, mosi, miso), cases[i].fate);
    }
}

static void limits_are_the_manuals(void **state)
{
    (void)state;
    assert_true(spi_request_in_range(&(struct spi_request){SPI_BYTE_READ, 0x7E0, 32, NULL}));
    assert_false(spi_request_in_range(&(struct spi_request){SPI_BYTE_READ, 0x7FE, 8, NULL}));
    assert_false(spi_request_in_range(&(struct spi_request){SPI_BYTE_READ, 0, 33, NULL}));
    assert_false(spi_request_in_range(&(struct spi_request){SPI_GM_READ, 64, 8, NULL}));
    assert_int_equal(spi_request_rest_ns(&(struct spi_request){SPI_BYTE_WRITE, 0x358, 9, NULL}), 100000);
    assert_int_equal(spi_request_rest_ns(&(struct spi_request){SPI_BYTE_WRITE, 0x35A, 8, NULL}), 32000);
    assert_int_equal(spi_request_rest_ns(&(struct spi_request){SPI_BYTE_WRITE, 0x350, 16, NULL}), 32000);
    assert_int_equal(spi_request_rest_ns(&(struct spi_request){SPI_BYTE_READ, 0x358, 16, NULL}), 32000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_command_is_built_checked_and_overheard),
        cmocka_unit_test(a_flipped_bit_is_caught_and_is_no_refusal),
        cmocka_unit_test(failures_are_told_apart),
        cmocka_unit_test(limits_are_the_manuals),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
