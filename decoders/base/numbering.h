/* How a decoder knows the address of each frame. */
#ifndef BASE_NUMBERING_H
#define BASE_NUMBERING_H

enum numbering {
    NUMBERING_GUESS,
    NUMBERING_PACKETS, /* their SA field */
    NUMBERING_MEMBERS, /* the list of stations that should be there */
    NUMBERING_CYCT,    /* a chip's pulse at the top of each cycle */
    NUMBERING_STATION, /* a chip on the network */
    NUMBERING_TIMING,  /* only two frames are idle, so they are the public ones */
};

#endif
