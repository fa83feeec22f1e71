#include "ui/cli/option.h"

#include "decoders/base/units.h"
#include "decoders/cunet/timing.h"

bool option_flag(const char *text, void *member, struct error *error)
{
    *(bool *)member = true;
    return text == NULL || units_parse_flag(text, member, error);
}

bool option_text(const char *text, void *member, struct error *error)
{
    *(const char **)member = text;
    return *text != '\0' || error_set(error, ERROR_INPUT, "the value is empty");
}

bool option_texts(const char *text, void *member, struct error *error)
{
    const char **const texts = member;
    size_t count = 0;
    while (texts[count] != NULL)
        count++;
    if (count == OPTION_MAX_TEXTS)
        return error_set(error, ERROR_INPUT, "at most %d can be given; join some with ;", OPTION_MAX_TEXTS);
    texts[count] = text;
    return true;
}

bool option_rate(const char *text, void *member, struct error *error)
{
    return units_parse_rate(text, member, error);
}

bool option_time(const char *text, void *member, struct error *error)
{
    return units_parse_duration(text, member, error);
}

bool option_duration(const char *text, void *member, struct error *error)
{
    return option_time(text, member, error) &&
           (*(int64_t *)member > 0 || error_set(error, ERROR_INPUT, "the time must be above 0"));
}

bool option_set(const char *text, void *member, struct error *error)
{
    uint64_t set = 0;
    if (!units_parse_set(text, &set, error))
        return false;
    *(uint64_t *)member |= set;
    return true;
}

bool option_number(const char *text, uint32_t low, uint32_t high, void *member, struct error *error)
{
    uint64_t value = 0;
    if (!units_parse_integer(text, low, high, &value, error))
        return false;
    *(uint32_t *)member = (uint32_t)value;
    return true;
}

bool option_fs(const char *text, void *member, struct error *error)
{
    return option_number(text, CUNET_MIN_FS, CUNET_MAX_FS, member, error);
}

const struct option_row json_option[] = {
    {"json", NULL, "write one JSON object", option_flag, 0, 0},
    {0},
};
