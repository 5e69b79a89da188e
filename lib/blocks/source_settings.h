// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/wnc/core/link/scheme.h>

namespace gr::wnc {

/// What a source keeps whichever mode it is told.
struct SourceSettings {
    const core::Scheme& scheme;
    int symbols;
    bool gray;
    core::SharedBook book;
    uint32_t variant = 0;

    /// Throws if the mode cannot run.
    core::Format format(core::Choice choice) const
    {
        choice.gray = gray;
        choice.variant = variant;
        return core::checked_plan(scheme, choice, symbols, book).format;
    }
};

} // namespace gr::wnc
