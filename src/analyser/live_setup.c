/* Sets an open analyser up: its channels, the user's settings, its sample limit and its rate. */
#include "decoders/base/units.h"
#include "src/analyser/live_device.h"

#include <string.h>

bool live_setup_has_key(GArray *keys, uint32_t key)
{
    bool found = false;
    for (guint i = 0; keys != NULL && i < keys->len; i++)
        found |= g_array_index(keys, uint32_t, i) == key;
    if (keys != NULL)
        g_array_free(keys, TRUE);
    return found;
}

/* 1.4-3.6, or one number for both ends. */
static GVariant *parse_range(const char *text, struct error *error)
{
    char *end = NULL;
    const double low = g_ascii_strtod(text, &end);
    const double high = end != text && end[0] == '-' && end[1] != '\0' ? g_ascii_strtod(end + 1, &end) : low;
    if (end != text && *end == '\0')
        return g_variant_new("(dd)", low, high);
    error_set(error, ERROR_INPUT, "\"%s\" is not a number, or a range such as 1.4-3.6", text);
    return NULL;
}

static GVariant *parse_value(const struct sr_key_info *key, const char *text, struct error *error)
{
    uint64_t number = 0;
    double real = 0;
    bool flag = false;
    switch (key->datatype) {
    case SR_T_STRING:
        if (g_utf8_validate(text, -1, NULL))
            return g_variant_new_string(text);
        error_set(error, ERROR_INPUT, "the value is not UTF-8 text");
        return NULL;
    case SR_T_BOOL:
        return units_parse_flag(text, &flag, error) ? g_variant_new_boolean(flag) : NULL;
    case SR_T_UINT64:
        return units_parse_rate(text, &number, error) ||
                       units_parse_integer(text, 0, INT64_MAX, &number, error)
                   ? g_variant_new_uint64(number)
                   : NULL;
    case SR_T_INT32:
        return units_parse_integer(text, 0, CAPTURE_MAX_CHANNELS, &number, error)
                   ? g_variant_new_int32((int32_t)number)
                   : NULL;
    case SR_T_FLOAT:
        return units_parse_real(text, &real, error) ? g_variant_new_double(real) : NULL;
    case SR_T_DOUBLE_RANGE:
        return parse_range(text, error);
    default:
        error_set(error, ERROR_INPUT, "this kind of option cannot be set here");
        return NULL;
    }
}

static bool is_for_scan(const struct sr_dev_driver *driver, const struct sr_key_info *key)
{
    return key != NULL && live_setup_has_key(sr_driver_scan_options_list(driver), key->key);
}

bool live_setup_scan_options(const struct sr_dev_driver *driver, const struct live_plan *plan, GSList **list,
                             struct error *error)
{
    for (guint i = 0; i < plan->settings->len; i++) {
        const struct live_setting *const setting = &g_array_index(plan->settings, struct live_setting, i);
        const struct sr_key_info *const key = sr_key_info_name_get(SR_KEY_CONFIG, setting->key);
        if (!is_for_scan(driver, key))
            continue;
        GVariant *const value = parse_value(key, setting->value, error);
        if (value == NULL)
            return error_prefix(error, "%s: ", setting->key);
        struct sr_config *const option = g_new(struct sr_config, 1);
        *option = (struct sr_config){key->key, g_variant_ref_sink(value)};
        *list = g_slist_append(*list, option);
    }
    return true;
}

void live_setup_free_option(void *option)
{
    g_variant_unref(((struct sr_config *)option)->data);
    g_free(option);
}

static bool can_set(const struct live_device *device, const struct sr_channel_group *group, uint32_t key)
{
    return (sr_dev_config_capabilities_list(device->instance, group, (int)key) & SR_CONF_SET) != 0;
}

/* Some options belong to the group of logic channels, and not to the device. */
static const struct sr_channel_group *logic_group(const struct live_device *device)
{
    for (const GSList *item = sr_dev_inst_channel_groups_get(device->instance); item != NULL;
         item = item->next) {
        const struct sr_channel_group *const group = item->data;
        if (group->channels != NULL && ((struct sr_channel *)group->channels->data)->type == SR_CHANNEL_LOGIC)
            return group;
    }
    return NULL;
}

static bool fail_unknown_option(const struct live_device *device, struct error *error)
{
    const struct sr_channel_group *const group = logic_group(device);
    GArray *const lists[] = {sr_driver_scan_options_list(device->driver),
                             sr_dev_options(device->driver, device->instance, NULL),
                             group != NULL ? sr_dev_options(device->driver, device->instance, group) : NULL};
    error_set(error, ERROR_INPUT, "there is no such option. There are: channels, queue, restart");
    for (size_t list = 0; list < G_N_ELEMENTS(lists); list++) {
        g_autoptr(GArray) keys = lists[list];
        for (guint i = 0; keys != NULL && i < keys->len; i++) {
            const struct sr_key_info *const key =
                sr_key_info_get(SR_KEY_CONFIG, g_array_index(keys, uint32_t, i));
            if (key != NULL && key->id != NULL && key->key != SR_CONF_LIMIT_MSEC &&
                (list == 0 || can_set(device, list == 2 ? group : NULL, key->key)))
                error_append(error, ", %s", key->id);
        }
    }
    return false;
}

static bool apply(const struct live_device *device, const struct live_setting *setting, struct error *error)
{
    const struct sr_key_info *const key = sr_key_info_name_get(SR_KEY_CONFIG, setting->key);
    if (is_for_scan(device->driver, key))
        return true;
    const struct sr_channel_group *const group =
        key == NULL || can_set(device, NULL, key->key) ? NULL : logic_group(device);
    if (key == NULL || !can_set(device, group, key->key))
        return fail_unknown_option(device, error);
    GVariant *const value = parse_value(key, setting->value, error);
    if (value == NULL)
        return false;
    if (sr_config_set(device->instance, group, key->key, value) == SR_OK)
        return true;
    error_set(error, ERROR_INPUT, "the device refused \"%s\".", setting->value);
    g_autoptr(GVariant) choices = NULL;
    if (sr_config_list(device->driver, device->instance, group, key->key, &choices) != SR_OK)
        return live_device_append_log(error);
    g_autofree char *text = g_variant_print(choices, FALSE);
    return error_append(error, " It takes %s", text);
}

/* By name, or else by number. */
static struct sr_channel *find_channel(const GPtrArray *channels, const char *wanted)
{
    for (guint i = 0; i < channels->len; i++)
        if (g_ascii_strcasecmp(((struct sr_channel *)channels->pdata[i])->name, wanted) == 0)
            return channels->pdata[i];
    uint64_t number = 0;
    struct error ignored;
    return units_parse_integer(wanted, 0, channels->len - 1, &number, &ignored) ? channels->pdata[number]
                                                                                : NULL;
}

static bool want(const GPtrArray *channels, const char *wanted, GHashTable *chosen, struct error *error)
{
    struct sr_channel *const channel = find_channel(channels, wanted);
    if (channel != NULL) {
        g_hash_table_add(chosen, channel);
        return true;
    }
    error_set(error, ERROR_INPUT, "has no channel \"%s\". Give one of these names or numbers:", wanted);
    for (guint i = 0; i < channels->len; i++)
        error_append(error, "%s %s (%u)", i > 0 ? "," : "", ((struct sr_channel *)channels->pdata[i])->name,
                     i);
    return false;
}

static bool want_listed(const GPtrArray *channels, const char *list, GHashTable *chosen, struct error *error)
{
    g_auto(GStrv) words = g_strsplit(list, ",", -1);
    for (char **word = words; *word != NULL; word++) {
        char *const dash = strchr(g_strstrip(*word), '-');
        g_autofree char *from = dash != NULL ? g_strndup(*word, (gsize)(dash - *word)) : NULL;
        const struct sr_channel *const first = dash != NULL ? find_channel(channels, from) : NULL;
        const struct sr_channel *const last = dash != NULL ? find_channel(channels, dash + 1) : NULL;
        if (first == NULL || last == NULL || first->index > last->index) {
            if (!want(channels, *word, chosen, error))
                return false;
            continue;
        }
        for (guint i = 0; i < channels->len; i++) {
            struct sr_channel *const channel = channels->pdata[i];
            if (channel->index >= first->index && channel->index <= last->index)
                g_hash_table_add(chosen, channel);
        }
    }
    return true;
}

static uint64_t default_channel_count(const struct live_plan *plan, const struct capture_options *options)
{
    const struct live_profile *const profile = plan->profile;
    if (profile->channels == 0)
        return CAPTURE_MAX_CHANNELS;
    const uint64_t fitting = plan->rate_hz != 0 ? profile->stream_bits / plan->rate_hz : 0;
    return MAX(MAX(profile->channels, fitting), options->least_channels);
}

/* Those that options name, then those of channels=, or else the lowest that the driver's defaults allow. */
static bool choose_channels(struct live_device *device, const struct live_plan *plan,
                            const struct capture_options *options, struct live_offer *offer,
                            struct error *error)
{
    const GSList *const all = sr_dev_inst_channels_get(device->instance);
    g_autoptr(GPtrArray) logic = g_ptr_array_new();
    g_autoptr(GHashTable) chosen = g_hash_table_new(NULL, NULL);
    for (const GSList *item = all; item != NULL; item = item->next) {
        struct sr_channel *const channel = item->data;
        if (channel->type == SR_CHANNEL_LOGIC && channel->index < CAPTURE_MAX_CHANNELS)
            g_ptr_array_add(logic, channel);
    }
    if (logic->len == 0)
        return error_set(error, ERROR_INPUT, "has no logic channels");
    for (size_t i = 0; i < G_N_ELEMENTS(options->named_channels); i++) {
        const char *const name = options->named_channels[i];
        if (name != NULL && g_ascii_strcasecmp(name, "none") != 0 && !want(logic, name, chosen, error))
            return false;
    }
    if (plan->channels != NULL && !want_listed(logic, plan->channels, chosen, error))
        return false;
    const uint64_t count = plan->channels != NULL ? 0 : default_channel_count(plan, options);
    for (guint i = 0; i < logic->len && g_hash_table_size(chosen) < count; i++)
        g_hash_table_add(chosen, logic->pdata[i]);

    g_autoptr(GPtrArray) names = g_ptr_array_new_with_free_func(g_free);
    for (const GSList *item = all; item != NULL; item = item->next) {
        struct sr_channel *const channel = item->data;
        const bool on = g_hash_table_contains(chosen, channel);
        sr_dev_channel_enable(channel, on);
        if (on) {
            g_ptr_array_set_size(names, MAX((gint)names->len, channel->index + 1));
            names->pdata[channel->index] = g_strdup(channel->name);
        }
    }
    offer->channels = g_hash_table_size(chosen);
    offer->wide = names->len > 8;
    if (device->channel_names == NULL)
        device->channel_names = g_steal_pointer(&names);
    return true;
}

static bool set_number(const struct live_device *device, uint32_t key, uint64_t value, struct error *error)
{
    if (sr_config_set(device->instance, NULL, key, g_variant_new_uint64(value)) == SR_OK)
        return true;
    error_set(error, ERROR_DEVICE, "the device refused %s=%" G_GUINT64_FORMAT ".",
              sr_key_info_get(SR_KEY_CONFIG, key)->id, value);
    return live_device_append_log(error);
}

/* A driver that streams is given no limit if it can do without: fx2lafw counts in 32 bits. */
static bool set_limit(const struct live_device *device, const struct live_plan *plan, struct error *error)
{
    if (plan->profile->sample_limit != 0)
        return set_number(device, SR_CONF_LIMIT_SAMPLES, plan->profile->sample_limit, error);
    if (live_setup_has_key(sr_dev_options(device->driver, device->instance, NULL), SR_CONF_CONTINUOUS))
        return true;
    const uint64_t limit = plan->restart_samples != 0 ? plan->restart_samples : plan->total_samples;
    if (limit != 0)
        return set_number(device, SR_CONF_LIMIT_SAMPLES, limit, error);
    return error_set(error, ERROR_INPUT,
                     "captures into its own memory, and cannot stream. Add :limit_samples=N for one capture, "
                     "or :restart=N for one after another.");
}

static bool set_rate(struct live_device *device, const struct live_plan *plan, struct live_offer *offer,
                     uint64_t baud, struct error *error)
{
    g_autoptr(GVariant) table = NULL;
    g_autoptr(GVariant) rates = NULL;
    if (sr_config_list(device->driver, device->instance, NULL, SR_CONF_SAMPLERATE, &table) == SR_OK) {
        rates = g_variant_lookup_value(table, "samplerate-steps", G_VARIANT_TYPE("at"));
        offer->stepped = rates != NULL;
        if (rates == NULL)
            rates = g_variant_lookup_value(table, "samplerates", G_VARIANT_TYPE("at"));
    }
    uint64_t rate_hz = plan->rate_hz;
    if (rates != NULL) {
        offer->rates_hz = g_variant_get_fixed_array(rates, &offer->rate_count, sizeof(uint64_t));
        if (!live_plan_rate(plan, offer, baud, &rate_hz, error))
            return false;
    }
    if (rate_hz != 0 && can_set(device, NULL, SR_CONF_SAMPLERATE) &&
        !set_number(device, SR_CONF_SAMPLERATE, rate_hz, error))
        return false;
    /* A driver may round the rate, or have only one. */
    g_autoptr(GVariant) actual = NULL;
    if (sr_config_get(device->driver, device->instance, NULL, SR_CONF_SAMPLERATE, &actual) == SR_OK &&
        g_variant_get_uint64(actual) != 0)
        rate_hz = g_variant_get_uint64(actual);
    if (rate_hz == 0)
        return error_set(error, ERROR_INPUT, "does not tell its sample rate; give it with --rate");
    if (device->known && rate_hz != device->rate_hz)
        return error_set(error, ERROR_DEVICE, "came back with another sample rate");
    device->rate_hz = rate_hz;
    return true;
}

bool live_setup(struct live_device *device, const struct live_plan *plan,
                const struct capture_options *options, struct error *error)
{
    struct live_offer offer = {0};
    if (!choose_channels(device, plan, options, &offer, error))
        return false;
    if (can_set(device, NULL, SR_CONF_CONTINUOUS))
        sr_config_set(device->instance, NULL, SR_CONF_CONTINUOUS, g_variant_new_boolean(TRUE));
    for (guint i = 0; i < plan->settings->len; i++) {
        const struct live_setting *const setting = &g_array_index(plan->settings, struct live_setting, i);
        if (!apply(device, setting, error))
            return error_prefix(error, "%s: ", setting->key);
    }
    return set_rate(device, plan, &offer, options->baud, error) && set_limit(device, plan, error);
}
