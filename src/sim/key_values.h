/* How each kind of value in a scenario is read into its member. */
#ifndef SIM_KEY_VALUES_H
#define SIM_KEY_VALUES_H

#include "src/sim/keys.h"

sim_key_parser sim_parse_number;
sim_key_parser sim_parse_format;
sim_key_parser sim_parse_seed;
sim_key_parser sim_parse_rate;
sim_key_parser sim_parse_set;
sim_key_parser sim_parse_word;
sim_key_parser sim_parse_flag;
sim_key_parser sim_parse_probability;
sim_key_parser sim_parse_ppm;
sim_key_parser sim_parse_span;
sim_key_parser sim_parse_signed_span;
sim_key_parser sim_parse_time;
sim_key_parser sim_parse_metres;
sim_key_parser sim_parse_pulses;
sim_key_parser sim_parse_hex;
sim_key_parser sim_parse_text;
sim_key_parser sim_parse_path;
sim_key_parser sim_parse_counters;
sim_key_parser sim_parse_command;

#endif
