// The forms in which pairs are handed to the caller.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "input.hpp"

namespace boxpairs {

/// What a call put in a buffer, and whether pairs remain. Entries past `written` may have been overwritten too.
struct Filled {
    std::size_t written;
    bool more;
};

/// The pairs that one index has and another has not. Each list is sorted.
struct Changes {
    std::vector<Pair> begun, ended;
};

/// Pairs that a filter is to judge. They are valid until it returns.
struct Candidates {
    Span<const Pair> pairs;
    /// One for each pair, and true at first.
    Span<bool> keep;
    /// Each pair's overlap as a box, which the filter may shrink. There are none with a margin.
    Span<double> places;

    Span<double> place(std::size_t pair) const {
        const std::size_t width = places.size() / pairs.size();
        return {places.data() + pair * width, width};
    }
};

/// The pairs of many windows, end to end.
struct Batch {
    std::vector<Pair> pairs;
    std::vector<std::uint64_t> offsets;

    /// The number of windows.
    std::size_t size() const { return offsets.empty() ? 0 : offsets.size() - 1; }
    Span<const Pair> operator[](std::size_t window) const & {
        if (window >= size()) detail::refuse("there is no window " + std::to_string(window) + " in the batch");
        return {pairs.data() + offsets[window], static_cast<std::size_t>(offsets[window + 1] - offsets[window])};
    }
    /// A temporary batch gives a copy, since a loop over a view would outlast it.
    std::vector<Pair> operator[](std::size_t window) const && {
        const Span<const Pair> found = (*this)[window];
        return {found.begin(), found.end()};
    }
};

}  // namespace boxpairs
