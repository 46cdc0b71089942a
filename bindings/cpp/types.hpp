// The names that every call shares: choices, a pair, and the error.
#pragma once

#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>

#include "boxpairs.h"

namespace boxpairs {

enum class Strategy : std::uint32_t {
    Auto = BOXPAIRS_STRATEGY_AUTO,
    Guaranteed = BOXPAIRS_STRATEGY_GUARANTEED,
    Paper = BOXPAIRS_STRATEGY_PAPER,
};
enum class Boundary : std::uint32_t {
    Closed = BOXPAIRS_BOUNDARY_CLOSED,
    Open = BOXPAIRS_BOUNDARY_OPEN,
    HalfOpen = BOXPAIRS_BOUNDARY_HALF_OPEN,
};
enum class Grouping : std::uint32_t { Different = BOXPAIRS_GROUPS_DIFFERENT, Same = BOXPAIRS_GROUPS_SAME };
enum class Measure : std::uint32_t { Iou = BOXPAIRS_OVERLAP_IOU, OfSmaller = BOXPAIRS_OVERLAP_OF_SMALLER };
enum class Set : std::uint32_t { A = BOXPAIRS_SET_A, B = BOXPAIRS_SET_B };
enum class Guarantee : std::uint32_t {
    Logarithmic = BOXPAIRS_GUARANTEE_LOGARITHMIC,
    LogarithmicPerPair = BOXPAIRS_GUARANTEE_LOGARITHMIC_PER_PAIR,
    Grid = BOXPAIRS_GUARANTEE_GRID,
    Table = BOXPAIRS_GUARANTEE_TABLE,
    Sweep = BOXPAIRS_GUARANTEE_SWEEP,
    Levels = BOXPAIRS_GUARANTEE_LEVELS,
};

/// The ids of two boxes whose overlap meets the window.
struct Pair {
    std::uint32_t first, second;

    friend constexpr bool operator==(Pair a, Pair b) { return a.first == b.first && a.second == b.second; }
    friend constexpr bool operator!=(Pair a, Pair b) { return !(a == b); }
    friend constexpr bool operator<(Pair a, Pair b) {
        return a.first != b.first ? a.first < b.first : a.second < b.second;
    }
};
static_assert(sizeof(Pair) == sizeof(boxpairs_pair) && alignof(Pair) == alignof(boxpairs_pair));

class Error : public std::runtime_error {
public:
    Error(boxpairs_status status, const std::string &message, std::optional<std::uint32_t> box = std::nullopt)
        : std::runtime_error(message), status_(status), box_(box) {}

    /// One of BOXPAIRS_ERROR_*.
    boxpairs_status status() const noexcept { return status_; }
    /// The id of the box at fault, if one is.
    std::optional<std::uint32_t> box() const noexcept { return box_; }

private:
    boxpairs_status status_;
    std::optional<std::uint32_t> box_;
};

namespace detail {

[[noreturn]] inline void refuse(const std::string &message) { throw Error(BOXPAIRS_ERROR_INVALID_ARGUMENT, message); }

}  // namespace detail

}  // namespace boxpairs
