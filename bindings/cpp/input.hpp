// Numbers as callers hold them, viewed or converted exactly.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "types.hpp"

namespace boxpairs {

namespace detail {

/// Takes a template out of overload resolution unless `Items` is a contiguous container of T.
template <class Items, class T>
using Holds = std::enable_if_t<
    std::is_convertible_v<std::remove_pointer_t<decltype(std::data(std::declval<Items &>()))> (*)[], T (*)[]>>;

/// The same, for a contiguous container of any one-byte type.
template <class Items>
using HoldsBytes = std::enable_if_t<sizeof(*std::data(std::declval<const Items &>())) == 1>;

template <class Items>
using Item = std::remove_cv_t<std::remove_reference_t<decltype(*std::begin(std::declval<Items &>()))>>;

/// Whether `Items` is a range of numbers that may become T: no text, and no fractions for an integer.
template <class Items, class T, class = void>
inline constexpr bool has_numbers = false;
template <class Items, class T>
inline constexpr bool has_numbers<Items, T, std::void_t<Item<Items>>> =
    !std::is_same_v<Item<Items>, char> &&
    (std::is_integral_v<T> ? std::is_integral_v<Item<Items>> : std::is_arithmetic_v<Item<Items>>);

/// Whether `Items` is a range of such ranges. Ids come in no rows.
template <class Items, class T, class = void>
inline constexpr bool has_rows = false;
template <class Items>
inline constexpr bool has_rows<Items, double, std::void_t<Item<Items>>> = has_numbers<Item<Items>, double>;

template <class Row>
inline constexpr bool is_double_array = false;
template <std::size_t Size>
inline constexpr bool is_double_array<double[Size]> = true;
template <std::size_t Size>
inline constexpr bool is_double_array<std::array<double, Size>> =
    sizeof(std::array<double, Size>) == Size * sizeof(double);

/// Converts a number, unless that would change it.
template <class T, class From>
T exactly(From value) {
    using Limits = std::numeric_limits<From>;
    if constexpr (std::is_integral_v<T>) {
        if (static_cast<std::uintmax_t>(value) > (std::numeric_limits<T>::max)()) {
            refuse(std::to_string(value) + " is out of range for an id or a group");
        }
    } else if constexpr (Limits::digits > std::numeric_limits<T>::digits) {
        const T near_value = static_cast<T>(value);
        const bool overflows = Limits::is_integer && near_value >= static_cast<T>((Limits::max)());
        if (overflows || static_cast<From>(near_value) < value || static_cast<From>(near_value) > value) {
            refuse(std::to_string(value) + " is not exact as a double: subtract an origin, or round it yourself");
        }
    }
    return static_cast<T>(value);
}

}  // namespace detail

/// A view of any contiguous container, or of a pointer and a size. It owns nothing.
template <class T>
class Span {
public:
    constexpr Span() = default;
    constexpr Span(T *data, std::size_t size) : data_(data), size_(size) {}
    template <class Items, class = detail::Holds<Items, T>>
    constexpr Span(Items &&items) : Span(std::data(items), std::size(items)) {}
    /// A braced list lasts only to the end of its statement, so give one only as an argument.
    template <class U = T, class = std::enable_if_t<std::is_const_v<U>>>
    constexpr Span(const std::initializer_list<std::remove_const_t<T>> &items) : Span(items.begin(), items.size()) {}

    constexpr T *data() const { return data_; }
    constexpr std::size_t size() const { return size_; }
    constexpr bool empty() const { return size_ == 0; }
    constexpr T *begin() const { return data_; }
    constexpr T *end() const { return data_ + size_; }
    constexpr T &operator[](std::size_t at) const { return data_[at]; }

private:
    T *data_ = nullptr;
    std::size_t size_ = 0;
};

namespace detail {

/// An argument that takes numbers in any form: a range, a braced list or `{pointer, size}`, and for boxes also a range
/// of rows. What already lies in memory as the library wants it is only viewed.
template <class T>
class Input {
public:
    Input() = default;
    Input(const T *data, std::size_t size) : viewed_(data, size) {}
    template <class Row, class = std::enable_if_t<has_rows<Span<const Row>, T>>>
    Input(const Row *rows, std::size_t count) : Input(Span<const Row>(rows, count)) {}
    Input(std::initializer_list<T> numbers) : viewed_(numbers.begin(), numbers.size()) {}
    template <class U = T, class = std::enable_if_t<std::is_same_v<U, double>>>
    Input(std::initializer_list<std::initializer_list<T>> rows) {
        take_rows(rows);
    }
    template <class Items, class = std::enable_if_t<std::is_convertible_v<Items, Span<const T>> ||
                                                    has_numbers<Items, T> || has_rows<Items, T>>>
    Input(Items &&items) {
        if constexpr (std::is_convertible_v<Items, Span<const T>>) {
            view(std::forward<Items>(items));
        } else if constexpr (has_numbers<Items, T>) {
            append(items);
        } else {
            take_rows(items);
        }
    }

    const T *data() const { return copied_.empty() ? viewed_.data() : copied_.data(); }
    std::size_t size() const { return copied_.size() + viewed_.size(); }
    /// The numbers in each row, if there are rows.
    std::optional<std::size_t> width() const { return width_; }

private:
    void view(Span<const T> numbers) { viewed_ = numbers; }
    template <class Numbers>
    void append(Numbers &&numbers) {
        for (Item<Numbers> number : numbers) copied_.push_back(exactly<T>(number));
    }
    template <class Rows>
    void take_rows(Rows &rows) {
        using Row = Item<Rows>;
        if constexpr (is_double_array<Row> && std::is_convertible_v<Rows &, Span<const Row>>) {
            width_ = sizeof(Row) / sizeof(T);
            viewed_ = {reinterpret_cast<const T *>(std::data(rows)), std::size(rows) * *width_};
        } else {
            for (auto &&row : rows) {
                const std::size_t before = copied_.size();
                append(row);
                const std::size_t added = copied_.size() - before;
                if (width_.value_or(added) != added) {
                    refuse("a row has " + std::to_string(added) + " numbers, and the first has " +
                           std::to_string(*width_));
                }
                width_ = added;
            }
        }
    }

    Span<const T> viewed_;
    std::vector<T> copied_;
    std::optional<std::size_t> width_;
};

/// Boxes or windows, each 2 * dims numbers: all minima, then all maxima.
using Boxes = Input<double>;
/// Ids or groups.
using Ids = Input<std::uint32_t>;

}  // namespace detail

/// A copy of 2 * dims numbers: all minima, then all maxima. By default, everywhere.
class Window {
public:
    constexpr Window() = default;
    Window(std::initializer_list<double> sides) : Window(Span<const double>(sides)) {}
    template <class Sides, class = std::enable_if_t<std::is_convertible_v<const Sides &, Span<const double>> ||
                                                    detail::has_numbers<const Sides, double>>>
    Window(const Sides &sides) {
        const detail::Boxes numbers(sides);
        size_ = numbers.size();
        std::copy_n(numbers.data(), (std::min)(*size_, std::size(sides_)), sides_);
    }

    /// The window as the C interface takes it, once it is known to have these dimensions.
    const double *native(std::uint32_t dims) const {
        if (!size_) return nullptr;
        if (*size_ == 2 * std::size_t{dims}) return sides_;
        detail::refuse("the window has " + std::to_string(*size_) + " numbers, not " + std::to_string(2 * dims));
    }

private:
    std::optional<std::size_t> size_;
    double sides_[2 * BOXPAIRS_MAX_DIMS] = {};
};

inline constexpr Window everywhere{};

}  // namespace boxpairs
