// What the C++ tests share. The wrapper comes first to show that it stands alone.
#pragma once

#include <boxpairs.hpp>

#include <gtest/gtest.h>

#include <array>
#include <limits>
#include <numeric>
#include <random>

using namespace boxpairs;
using Numbers = std::vector<double>;
using List = std::vector<Pair>;
using Ids = std::vector<std::uint32_t>;

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

// Boxes on a small grid, so that many touch and some are flat.
inline Numbers scatter(unsigned seed, std::size_t count, std::size_t dims, unsigned span = 14) {
    std::mt19937 random(seed);
    Numbers boxes(2 * dims * count);
    for (std::size_t at = 0; at < boxes.size(); at++) {
        boxes[at] = at % (2 * dims) < dims ? double(random() % span) : boxes[at - dims] + double(random() % 9);
    }
    return boxes;
}

// Planar boxes that all pair.
inline Numbers equal(std::size_t count) { return Numbers(4 * count, 1.0); }

inline List brute_force(const Numbers &a, const Numbers &b, std::size_t dims, Span<const double> window, bool open) {
    auto before = [open](double x, double y) { return open ? x < y : x <= y; };
    List pairs;
    for (std::uint32_t i = 0; i < a.size() / (2 * dims); i++) {
        for (std::uint32_t j = &a == &b ? i + 1 : 0; j < b.size() / (2 * dims); j++) {
            const double *p = &a[2 * dims * i], *q = &b[2 * dims * j];
            bool meets = true;
            for (std::size_t t = 0; t < dims && meets; t++) {
                double low = std::max(p[t], q[t]), high = std::min(p[dims + t], q[dims + t]);
                meets = before(low, high) && before(low, window[dims + t]) && before(window[t], high);
            }
            if (meets) pairs.push_back({i, j});
        }
    }
    return pairs;
}

template <class Item>
std::vector<Item> sorted(std::vector<Item> items) {
    std::sort(items.begin(), items.end());
    return items;
}

inline Ids first_ids(std::size_t count) {
    Ids ids(count);
    std::iota(ids.begin(), ids.end(), 0u);
    return ids;
}

// The WKB of one ring, which it closes.
inline std::string polygon(Numbers xy) {
    xy.insert(xy.end(), {xy[0], xy[1]});
    const std::uint32_t head[] = {3, 1, static_cast<std::uint32_t>(xy.size() / 2)};
    return "\1" + std::string(reinterpret_cast<const char *>(head), sizeof head) +
           std::string(reinterpret_cast<const char *>(xy.data()), xy.size() * sizeof(double));
}

inline std::string rectangle(double west, double south, double east, double north) {
    return polygon({west, south, east, south, east, north, west, north});
}

inline void expect_error(boxpairs_status status, const std::string &words, const std::function<void()> &call) {
    try {
        call();
        ADD_FAILURE() << "nothing was thrown for: " << words;
    } catch (const Error &error) {
        EXPECT_EQ(error.status(), status) << error.what();
        EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
    }
}

inline void expect_refusal(const std::string &words, const std::function<void()> &call) {
    expect_error(BOXPAIRS_ERROR_INVALID_ARGUMENT, words, call);
}

// Not a std::exception, so only rethrowing the very object passes.
struct Thrown {
    int value;
};
