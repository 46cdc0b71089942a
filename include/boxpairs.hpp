// boxpairs for C++17: a header-only layer over boxpairs.h, whose rules on boxes, pairs and threads hold here too.
// A call that fails throws boxpairs::Error. MIT licence.
// Generated from bindings/cpp by `make header`. Do not edit.
#ifndef BOXPAIRS_HPP
#define BOXPAIRS_HPP

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <filesystem>
#include <functional>
#include <initializer_list>
#include <iterator>
#include <limits>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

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

namespace detail {

/// A range whose items are a function of those of another. It offers just what a range-for needs.
template <class Items, class Function>
struct Projected {
    template <class Position>
    struct Iterator {
        decltype(auto) operator*() const {
            using Given = decltype(*position);
            using Result = std::invoke_result_t<const Function &, Given>;
            // A reference into an item that the range made on the fly would outlive that item.
            using Safe = std::conditional_t<std::is_reference_v<Given>, Result, std::decay_t<Result>>;
            return static_cast<Safe>(std::invoke(*function, *position));
        }
        void operator++() { ++position; }
        template <class End>
        bool operator!=(const End &end) const {
            return position != end.position;
        }

        Position position;
        const Function *function;
    };

    auto begin() const { return Iterator<decltype(std::begin(held.items))>{std::begin(held.items), &function}; }
    auto end() const { return Iterator<decltype(std::end(held.items))>{std::end(held.items), &function}; }

    /// Mutable, since some views can be walked only when they are not const.
    mutable struct { Items items; } held;
    Function function;
};

}  // namespace detail

/// Lets a range of your own structs stand for boxes, ids, groups or shapes. The projection is a
/// function or a pointer to a member. It gives each item's box as a range of numbers, or its id,
/// its group or its WKB:
///
///     project(wires, [](const Wire &wire) { return std::array{wire.x0, wire.y0, wire.x1, wire.y1}; })
///     project(wires, &Wire::net)
///
/// The result refers to `items`, or owns them if they are a temporary. A call that is given it
/// throws if a double cannot hold one of its coordinates exactly.
template <class Items, class Projection>
auto project(Items &&items, Projection projection) {
    return detail::Projected<Items, Projection>{{std::forward<Items>(items)}, std::move(projection)};
}

/// Makes each item's box from one projection for each coordinate: all minima, then all maxima.
///
///     project(wires, &Wire::x0, &Wire::y0, &Wire::x1, &Wire::y1)
template <class Items, class First, class Second, class... Others>
auto project(Items &&items, First first, Second second, Others... others) {
    return project(std::forward<Items>(items), [=](const auto &item) {
        return std::array{detail::exactly<double>(std::invoke(first, item)),
                          detail::exactly<double>(std::invoke(second, item)),
                          detail::exactly<double>(std::invoke(others, item))...};
    });
}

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

/// The version of the library that is linked.
inline const char *version() noexcept { return boxpairs_version(); }
/// The same version as a number, to compare with BOXPAIRS_VERSION_NUMBER.
inline std::uint32_t version_number() noexcept { return boxpairs_version_number(); }
/// Whether the library that is linked has the functions that ShapeIndex needs.
inline bool has_shapes() noexcept { return boxpairs_has_shapes(); }
/// The memory limit, in bytes, that applies when none is set.
inline std::uint64_t default_memory_limit() noexcept { return boxpairs_default_memory_limit(); }

namespace detail {

struct Free {
    void operator()(boxpairs_index *index) const noexcept { boxpairs_free(index); }
    void operator()(boxpairs_cursor *cursor) const noexcept { boxpairs_cursor_free(cursor); }
    void operator()(boxpairs_options *options) const noexcept { boxpairs_options_free(options); }
    void operator()(boxpairs_shapes *shapes) const noexcept { boxpairs_shapes_free(shapes); }
    void operator()(boxpairs_overlaps *overlaps) const noexcept { boxpairs_overlaps_free(overlaps); }
    void operator()(boxpairs_gaps *gaps) const noexcept { boxpairs_gaps_free(gaps); }
    void operator()(boxpairs_mended *mended) const noexcept { boxpairs_mended_free(mended); }
};
template <class T>
using Owner = std::unique_ptr<T, Free>;

inline boxpairs_status check(boxpairs_status status) {
    if (status < 0) throw Error(status, boxpairs_status_message(status));
    return status;
}

inline boxpairs_status check(boxpairs_status status, const boxpairs_error &error) {
    if (status >= 0) return status;
    if (error.box == UINT64_MAX) throw Error(status, error.message);
    throw Error(status, error.message, static_cast<std::uint32_t>(error.box));
}

inline std::size_t box_count(const Boxes &sides, std::uint32_t dims) {
    if (dims < 1 || dims > BOXPAIRS_MAX_DIMS) {
        refuse("dims is " + std::to_string(dims) + ", but must be from 1 to " + std::to_string(BOXPAIRS_MAX_DIMS));
    }
    if (sides.width().value_or(2 * dims) != 2 * dims) {
        refuse("each row has " + std::to_string(*sides.width()) + " numbers, but a box has 2 * dims, which is " +
               std::to_string(2 * dims));
    }
    if (sides.size() % (2 * dims) != 0) {
        refuse(std::to_string(sides.size()) + " numbers do not make whole boxes of " + std::to_string(2 * dims));
    }
    return sides.size() / (2 * dims);
}

inline void one_each(const Ids &ids, std::size_t count, const char *things) {
    if (ids.size() == count) return;
    refuse("there are " + std::to_string(ids.size()) + " ids for " + std::to_string(count) + " " + things);
}

inline std::string path_text(const std::filesystem::path &path) {
    auto text = path.u8string();
    if (std::count(text.begin(), text.end(), 0) > 0) refuse("the path has a NUL in it");
    return {text.begin(), text.end()};
}

template <class Enum>
std::uint32_t code(Enum value) noexcept {
    return static_cast<std::uint32_t>(value);
}

inline boxpairs_pair *native(Span<Pair> pairs) { return reinterpret_cast<boxpairs_pair *>(pairs.data()); }
inline const boxpairs_pair *native(Span<const Pair> pairs) {
    return reinterpret_cast<const boxpairs_pair *>(pairs.data());
}

/// Makes a C call that ends in `ids, capacity, total`, and makes it again if the ids did not fit.
template <class Function, class... Arguments>
std::vector<std::uint32_t> list_ids(std::size_t likely, Function function, Arguments... arguments) {
    std::vector<std::uint32_t> ids(likely);
    for (boxpairs_status status = BOXPAIRS_MORE; status == BOXPAIRS_MORE;) {
        std::size_t total;
        status = check(function(arguments..., ids.data(), ids.size(), &total));
        ids.resize(total);
    }
    return ids;
}

}  // namespace detail

namespace detail {

/// Calls a user's function, and says whether it wants more.
template <class Function, class Argument>
bool goes_on(Function &function, Argument argument) {
    using Result = std::invoke_result_t<Function &, Argument &>;
    static_assert(std::is_void_v<Result> || std::is_same_v<Result, bool>, "return nothing, or false to stop");
    if constexpr (std::is_void_v<Result>) {
        function(argument);
        return true;
    } else {
        return function(argument);
    }
}

/// Puts candidates to a filter of any of its three forms, and says whether it wants more.
template <class Filter>
bool judge(Filter &filter, const Candidates &candidates) {
    const Span<const Pair> pairs = candidates.pairs;
    const Span<bool> keep = candidates.keep;
    if constexpr (std::is_invocable_v<Filter &, const Pair &>) {
        for (std::size_t at = 0; at < pairs.size(); at++) keep[at] = static_cast<bool>(filter(pairs[at]));
    } else if constexpr (std::is_invocable_v<Filter &, const Pair &, Span<double>>) {
        for (std::size_t at = 0; at < pairs.size(); at++) {
            keep[at] = static_cast<bool>(filter(pairs[at], candidates.place(at)));
        }
    } else {
        return goes_on(filter, candidates);
    }
    return true;
}

/// Holds what a callback threw until the C call has returned.
class Caught {
public:
    template <class Body>
    int stops(Body body) noexcept {
        try {
            return thrown_ || !body();
        } catch (...) {
            thrown_ = std::current_exception();
            return 1;
        }
    }
    void rethrow() const {
        if (thrown_) std::rethrow_exception(thrown_);
    }

private:
    std::exception_ptr thrown_;
};

template <class Visitor>
struct Visit {
    Visitor &visitor;
    Caught &caught;

    static int callback(const boxpairs_pair *found, std::size_t count, void *context) noexcept {
        Visit &self = *static_cast<Visit *>(context);
        return self.caught.stops([&] { return self.take({reinterpret_cast<const Pair *>(found), count}); });
    }
    bool take(Span<const Pair> pairs) {
        if constexpr (std::is_invocable_v<Visitor &, Pair &>) {
            for (Pair pair : pairs) {
                if (!goes_on(visitor, pair)) return false;
            }
            return true;
        } else {
            return goes_on(visitor, pairs);
        }
    }
};

/// A user's function. Each copy has a function of its own, which a call in progress shares, so that the function may
/// replace or destroy the options that hold it.
template <class Signature>
struct Callback {
    Callback() = default;
    Callback(const Callback &other) {
        if (other.function) hold(*other.function);
    }
    Callback(Callback &&) = default;
    Callback &operator=(Callback other) noexcept {
        function.swap(other.function);
        return *this;
    }
    void hold(std::function<Signature> given) { function = std::make_shared<decltype(given)>(std::move(given)); }

    std::shared_ptr<std::function<Signature>> function;
};

}  // namespace detail

namespace detail {

class Call;

}  // namespace detail

/// Settings for a build, a join, an update or a call with many windows, which is where a bad value is refused.
class Options {
public:
    Options &strategy(Strategy value) & { return set(strategy_, value); }
    Options &boundary(Boundary value) & { return set(boundary_, value); }
    Options &threads(std::uint32_t value) & { return set(threads_, value); }
    Options &delta(double value) & { return set(delta_, value); }
    Options &memory_limit(std::uint64_t bytes) & { return set(memory_limit_, bytes); }
    Options &skip_invalid(bool value) & { return set(skip_invalid_, value); }
    /// For an update: runs large merges on a thread of their own, so that no update waits for one.
    Options &background_merge(bool value) & { return set(background_merge_, value); }
    /// Copies a function that takes the fraction done and returns nothing, or false to cancel.
    template <class Function>
    Options &progress(Function report) & {
        progress_.hold([report](double fraction) mutable { return detail::goes_on(report, fraction); });
        return *this;
    }

    /// Boxes pair when they are this close on every axis. It is one number for each, or none for no margin.
    Options &margin(const detail::Input<double> &value) & { return set(margin_, value.size() ? copy(value) : nullptr); }
    /// Copies a number for each box that the call is given. A pair's two must differ, or with Grouping::Same agree.
    Options &groups(Set of, const detail::Ids &value) & {
        if (detail::code(of) >= std::size(groups_)) detail::refuse("no such set");
        return set(groups_[detail::code(of)], copy(value));
    }
    Options &grouping(Grouping value) & { return set(grouping_, value); }
    Options &min_overlap(Measure measure, double least) & { return set(min_overlap_, std::pair(measure, least)); }
    /// Copies a function that is asked once about each pair that passes the other rules. It takes a Pair, or a Pair
    /// and its place as a Span<double>, and says whether to keep it. Or it takes Candidates, and returns nothing, or
    /// false to cancel.
    template <class Function>
    Options &filter(Function keeps) & {
        filter_.hold([keeps](const Candidates &candidates) mutable { return detail::judge(keeps, candidates); });
        return *this;
    }

    // A temporary gives a value, so that `const auto &options = Options().threads(1)` is safe.
    Options strategy(Strategy value) && { return std::move(strategy(value)); }
    Options boundary(Boundary value) && { return std::move(boundary(value)); }
    Options threads(std::uint32_t value) && { return std::move(threads(value)); }
    Options delta(double value) && { return std::move(delta(value)); }
    Options memory_limit(std::uint64_t bytes) && { return std::move(memory_limit(bytes)); }
    Options skip_invalid(bool value) && { return std::move(skip_invalid(value)); }
    Options background_merge(bool value) && { return std::move(background_merge(value)); }
    template <class Function>
    Options progress(Function report) && {
        return std::move(progress(std::move(report)));
    }
    Options margin(const detail::Input<double> &value) && { return std::move(margin(value)); }
    Options groups(Set of, const detail::Ids &value) && { return std::move(groups(of, value)); }
    Options grouping(Grouping value) && { return std::move(grouping(value)); }
    Options min_overlap(Measure measure, double least) && { return std::move(min_overlap(measure, least)); }
    template <class Function>
    Options filter(Function keeps) && {
        return std::move(filter(std::move(keeps)));
    }

private:
    friend class detail::Call;
    template <class Field, class Value>
    Options &set(Field &field, Value value) {
        field = std::move(value);
        return *this;
    }
    template <class T>
    static std::shared_ptr<const std::vector<T>> copy(const detail::Input<T> &values) {
        return std::make_shared<std::vector<T>>(values.data(), values.data() + values.size());
    }

    Strategy strategy_ = Strategy::Auto;
    Boundary boundary_ = Boundary::Closed;
    std::uint32_t threads_ = 0;
    std::optional<double> delta_;
    std::uint64_t memory_limit_ = 0;
    bool skip_invalid_ = false;
    bool background_merge_ = false;
    detail::Callback<bool(double)> progress_;
    std::shared_ptr<const std::vector<double>> margin_;
    std::shared_ptr<const std::vector<std::uint32_t>> groups_[2];
    Grouping grouping_ = Grouping::Different;
    std::optional<std::pair<Measure, double>> min_overlap_;
    detail::Callback<bool(const Candidates &)> filter_;
};

/// Options as the C calls take them, with what their callbacks need. It does not refer to those it was made from.
class detail::Call {
public:
    Call(const Options &given, std::uint32_t dims)
        : dims_(dims), progress_(given.progress_.function), filter_(given.filter_.function) {
        boxpairs_options *made = options();
        if (!made) check(BOXPAIRS_ERROR_OUT_OF_MEMORY);
        accept(boxpairs_options_set_strategy(made, code(given.strategy_)), "no such strategy");
        accept(boxpairs_options_set_boundary(made, code(given.boundary_)), "no such boundary");
        if (given.delta_) accept(boxpairs_options_set_delta(made, *given.delta_), "delta must be in [1 / dims, 1)");
        check(boxpairs_options_set_threads(made, given.threads_));
        check(boxpairs_options_set_memory_limit(made, given.memory_limit_));
        check(boxpairs_options_set_skip_invalid(made, given.skip_invalid_));
        check(boxpairs_options_set_background_merge(made, given.background_merge_));
        if (progress_) check(boxpairs_options_set_progress(made, report, this));
        set_rules(given);
    }

    boxpairs_options *options() const { return options_.get(); }
    /// Throws if a setter failed. The message gives the rule that was broken, and the library's own account.
    void accept(boxpairs_status status, const char *rule) const {
        if (status < 0) throw Error(status, rule + std::string(" (") + boxpairs_options_refusal(options()) + ")");
    }
    boxpairs_status finish(boxpairs_status status) const {
        caught.rethrow();
        return check(status, error);
    }
    /// Calls a C function that ends in `options, out, error`, and gives what it made to an owner.
    template <class Made, class Handle, class Function, class... Arguments>
    Made make(Function function, Arguments... arguments) {
        Handle *handle = nullptr;
        auto status = function(arguments..., options(), &handle, &error);
        Made made(handle);
        finish(status);
        return made;
    }

    boxpairs_error error{};
    Caught caught;
    /// The part of the whole progress that the next C call stands for.
    double from = 0, to = 1;

private:
    void set_rules(const Options &given) {
        if (const auto &margin = given.margin_) {
            const auto axes = static_cast<std::uint32_t>((std::min<std::size_t>)(margin->size(), UINT32_MAX));
            accept(boxpairs_options_set_margin(options(), margin->data(), axes),
                   "a margin is one finite number of 0 or more for each axis");
        }
        for (std::uint32_t set = 0; set < std::size(given.groups_); set++) {
            const auto &groups = given.groups_[set];
            if (!groups) continue;
            // The groups of no boxes are still groups, which NULL would clear.
            check(boxpairs_options_set_groups(options(), set, groups->empty() ? &set : groups->data(), groups->size()));
        }
        accept(boxpairs_options_set_grouping(options(), code(given.grouping_)), "no such grouping");
        if (const auto &least = given.min_overlap_) {
            accept(boxpairs_options_set_min_overlap(options(), code(least->first), least->second),
                   "min_overlap takes a Measure, and a number above 0 and at most 1");
        }
        if (filter_) check(boxpairs_options_set_filter(options(), ask, this));
    }
    static int ask(const boxpairs_pair *pairs, std::size_t count, bool *keep, double *places, void *context) noexcept {
        Call &self = *static_cast<Call *>(context);
        const Candidates candidates{{reinterpret_cast<const Pair *>(pairs), count},
                                    {keep, count},
                                    {places, places ? count * 2 * self.dims_ : 0}};
        return self.caught.stops([&] { return (*self.filter_)(candidates); });
    }
    static int report(double fraction, void *context) noexcept {
        Call &self = *static_cast<Call *>(context);
        return self.caught.stops([&] { return (*self.progress_)(self.from + fraction * (self.to - self.from)); });
    }

    const std::uint32_t dims_;
    const std::shared_ptr<std::function<bool(double)>> progress_;
    const std::shared_ptr<std::function<bool(const Candidates &)>> filter_;
    const Owner<boxpairs_options> options_{boxpairs_options_new()};
};

/// A query in progress, whose pairs are taken a buffer at a time. It keeps its index alive.
class Cursor {
public:
    Filled fill(Span<Pair> pairs) {
        if (!handle_) detail::refuse("the cursor has been moved from");
        std::size_t written;
        auto status = detail::check(boxpairs_cursor_next(handle_.get(), detail::native(pairs), pairs.size(), &written));
        return {written, status == BOXPAIRS_MORE};
    }

private:
    friend class Index;
    explicit Cursor(boxpairs_cursor *handle) : handle_(handle) {}
    detail::Owner<boxpairs_cursor> handle_;
};

/// The pairs of a window as a range that is read once, like a stream. It and each of its iterators keep the query and
/// the index alive.
class Pairs {
    struct Stream {
        explicit Stream(Cursor from) : cursor(std::move(from)) {}
        bool has_pair() { return at < end || refill(); }
        /// Even at the end it rewinds, so that an iterator may always step on without a test of its own.
        bool refill() {
            const Filled filled = more ? cursor.fill(buffer) : Filled{0, false};
            at = buffer, end = buffer + filled.written, more = filled.more;
            return at < end;
        }

        Cursor cursor;
        bool more = true;
        Pair buffer[2048];
        const Pair *at = buffer, *end = buffer;
    };

public:
    class iterator {
    public:
        using iterator_category = std::input_iterator_tag;
        using value_type = Pair;
        using difference_type = std::ptrdiff_t;
        using pointer = const Pair *;
        using reference = const Pair &;

        iterator() = default;
        const Pair &operator*() const & { return pair_; }
        Pair operator*() const && { return pair_; }
        const Pair *operator->() const { return &pair_; }
        iterator &operator++() {
            ++stream_->at;
            read();
            return *this;
        }
        iterator operator++(int) {
            iterator before = *this;
            ++*this;
            return before;
        }
        friend bool operator==(const iterator &a, const iterator &b) { return a.ended_ == b.ended_; }
        friend bool operator!=(const iterator &a, const iterator &b) { return a.ended_ != b.ended_; }

    private:
        friend class Pairs;
        explicit iterator(std::shared_ptr<Stream> stream) : stream_(std::move(stream)) { read(); }
        void read() {
            ended_ = !stream_->has_pair();
            if (!ended_) pair_ = *stream_->at;
        }

        std::shared_ptr<Stream> stream_;
        Pair pair_{};
        bool ended_ = true;
    };

    Pairs(Pairs &&) = default;
    Pairs &operator=(Pairs &&) = default;

    /// The first pair that no iterator has passed.
    iterator begin() {
        if (!stream_) detail::refuse("the range has been moved from");
        return iterator(stream_);
    }
    iterator end() const { return {}; }

private:
    friend class Index;
    explicit Pairs(Cursor cursor) : stream_(std::make_shared<Stream>(std::move(cursor))) {}
    std::shared_ptr<Stream> stream_;
};

namespace detail {

/// Sizes the vector of an answer. A vector is copied each time that it grows, and counting first adds a fifth to a
/// query, so when the last two long answers were alike, as those of a moving view are, the next is taken to be too.
class Lengths {
public:
    static constexpr std::size_t few = 128, many = 2048, most_guessed = 1 << 20;

    /// A capacity of at least `needed`, or 0 if the answer had better be counted.
    std::size_t guess(std::size_t needed) const { return needed <= many ? many : needed <= expected_ ? expected_ : 0; }
    /// Says whether the answer was a long one.
    bool note(std::size_t length) {
        if (length <= many) return false;
        const auto [low, high] = std::minmax(length, last_);
        expected_ = high - low < high / 4 && high < most_guessed ? high + high / 4 : 0;
        last_ = length;
        return true;
    }

private:
    std::size_t last_ = 0, expected_ = 0;
};

}  // namespace detail

/// An immutable index of one set of boxes, or of two. Any number of threads may use it at once.
class Index {
public:
    /// Takes over a handle from the C interface.
    explicit Index(boxpairs_index *handle) : handle_(handle, detail::Free()) {}
    Index(Index &&) = default;
    Index &operator=(Index &&) = default;
    /// The handle, for the C interface. The index still owns it.
    const boxpairs_index *native() const noexcept { return handle_.get(); }

    static Index build(const detail::Boxes &boxes, std::uint32_t dims, const Options &options = {}) {
        return make(options, dims, boxpairs_build, boxes.data(), detail::box_count(boxes, dims), dims);
    }
    static Index build_between(const detail::Boxes &a, const detail::Boxes &b, std::uint32_t dims,
                               const Options &options = {}) {
        return make(options, dims, boxpairs_build_between, a.data(), detail::box_count(a, dims), b.data(),
                    detail::box_count(b, dims), dims);
    }
    static Index open(const std::filesystem::path &path) {
        return load(boxpairs_open, detail::path_text(path).c_str());
    }
    static Index open_trusted(const std::filesystem::path &path) {
        return load(boxpairs_open_trusted, detail::path_text(path).c_str());
    }
    static Index from_bytes(const void *bytes, std::size_t size) {
        return load(boxpairs_open_from_memory, bytes, size);
    }
    template <class Bytes, class = detail::HoldsBytes<Bytes>>
    static Index from_bytes(const Bytes &bytes) {
        return from_bytes(std::data(bytes), std::size(bytes));
    }

    /// Gives a new index, in which `removed` are taken out and then box `ids[i]` is `boxes[i]`. This one is unchanged,
    /// and the two share nearly all their memory. New ids go on from box_count. The rules are this index's, but if it
    /// has groups or a filter, the options must give the groups of `ids` and the filter.
    [[nodiscard]] Index update(Set set, const detail::Ids &ids, const detail::Boxes &boxes,
                               const detail::Ids &removed = {}, const Options &options = {}) const {
        const auto index = pinned();
        const std::size_t count = detail::box_count(boxes, dims());
        detail::one_each(ids, count, "boxes");
        return make(options, dims(), boxpairs_update, index.get(), existing(set), ids.data(), boxes.data(), count,
                    removed.data(), removed.size());
    }
    /// Gives an index of the same pairs, with all that updates left apart merged into one.
    [[nodiscard]] Index compact(const Options &options = {}) const {
        const auto index = pinned();
        return make(options, dims(), boxpairs_compact, index.get());
    }

    /// Gives a second handle on this version, in O(1), for a reader that may outlive this one.
    [[nodiscard]] Index clone() const {
        boxpairs_index *made;
        detail::check(boxpairs_clone(live(), &made));
        return Index(made);
    }
    /// The pairs in the window that begin and end from this index to `after`. Between versions a few updates apart, in
    /// either direction, it costs about as much as the pairs of the edited boxes.
    Changes changes(const Index &after, const Window &window = everywhere) const {
        struct Context {
            Changes found;
            detail::Caught caught;
            int append(std::vector<Pair> &list, const boxpairs_pair *given, std::size_t count) noexcept {
                const Pair *pairs = reinterpret_cast<const Pair *>(given);
                return caught.stops([&] {
                    list.insert(list.end(), pairs, pairs + count);
                    return true;
                });
            }
            static int begun(const boxpairs_pair *pairs, std::size_t count, void *context) noexcept {
                Context &self = *static_cast<Context *>(context);
                return self.append(self.found.begun, pairs, count);
            }
            static int ended(const boxpairs_pair *pairs, std::size_t count, void *context) noexcept {
                Context &self = *static_cast<Context *>(context);
                return self.append(self.found.ended, pairs, count);
            }
        } context;
        boxpairs_error error;
        const auto status =
            boxpairs_changes(native(), after.live(), sides(window), Context::begun, Context::ended, &context, &error);
        context.caught.rethrow();
        detail::check(status, error);
        return std::move(context.found);
    }

    void save(const std::filesystem::path &path) const {
        boxpairs_error error;
        detail::check(boxpairs_save(live(), detail::path_text(path).c_str(), &error), error);
    }
    std::vector<unsigned char> to_bytes() const {
        std::vector<unsigned char> bytes(saved_bytes());
        boxpairs_error error;
        detail::check(boxpairs_save_to_memory(live(), bytes.data(), bytes.size(), &error), error);
        return bytes;
    }

    std::vector<Pair> query(const Window &window = everywhere) const {
        std::vector<Pair> pairs;
        static thread_local detail::Lengths lengths;
        auto append = [&](Span<const Pair> found) {
            const std::size_t needed = pairs.size() + found.size();
            if (needed > lengths.few && needed > pairs.capacity()) {
                const std::size_t guess = lengths.guess(needed);
                pairs.reserve(guess ? guess : (std::min<std::uint64_t>)(count(window), pairs.max_size()));
            }
            pairs.insert(pairs.end(), found.begin(), found.end());
        };
        visit_unpinned(window, append);
        if (lengths.note(pairs.size()) && pairs.size() < pairs.capacity() / 2) pairs.shrink_to_fit();
        return pairs;
    }
    /// Writes as many pairs as fit. With an empty buffer, `more` tells whether there is any.
    Filled query_into(const Window &window, Span<Pair> pairs) const {
        std::size_t written;
        auto status = boxpairs_query(native(), sides(window), detail::native(pairs), pairs.size(), &written);
        return {written, explain(status, window) == BOXPAIRS_MORE};
    }
    std::uint64_t count(const Window &window = everywhere) const {
        std::uint64_t total;
        explain(boxpairs_count(native(), sides(window), &total), window);
        return total;
    }
    /// The visitor takes a Pair (as `auto` does) or a Span<const Pair>. It returns nothing, or false to stop, and then
    /// so does this.
    template <class Visitor>
    bool visit(const Window &window, Visitor &&visitor) const {
        const auto index = pinned();
        return visit_unpinned(window, visitor);
    }
    Cursor cursor(const Window &window = everywhere) const {
        boxpairs_cursor *made;
        explain(boxpairs_cursor_new(native(), sides(window), &made), window);
        return Cursor(made);
    }
    Pairs pairs(const Window &window = everywhere) const { return Pairs(cursor(window)); }

    /// The ids of a set's boxes that meet the window.
    std::vector<std::uint32_t> query_boxes(Set set, const Window &window = everywhere) const {
        check_window(window);
        return detail::list_ids(1024, boxpairs_query_boxes, native(), existing(set), sides(window));
    }
    /// The ids of the boxes that pair with one box.
    std::vector<std::uint32_t> partners(Set set, std::uint32_t id) const {
        const std::uint32_t which = existing(set);
        if (id >= box_count(set)) {
            detail::refuse("there is no box " + std::to_string(id) + " in a set of " + std::to_string(box_count(set)));
        }
        return detail::list_ids(128, boxpairs_partners, native(), which, id);
    }
    /// For each box of a set, the number of its pairs in the window.
    std::vector<std::uint32_t> pair_counts(Set set, const Window &window = everywhere) const {
        std::vector<std::uint32_t> counts(box_count(set));
        explain(boxpairs_pair_counts(native(), existing(set), sides(window), counts.data(), counts.size()), window);
        return counts;
    }
    /// The same, with a progress function that can cancel it.
    std::vector<std::uint32_t> pair_counts(Set set, const Window &window, const Options &options) const {
        const auto index = pinned();
        std::vector<std::uint32_t> counts(box_count(set));
        detail::Call call(options, dims());
        call.finish(boxpairs_pair_counts_with_options(index.get(), existing(set), sides(window), call.options(),
                                                      counts.data(), counts.size(), &call.error));
        return counts;
    }
    /// For each box, set A's and then set B's, the first such position among the boxes that the window's pairs join it
    /// to.
    std::vector<std::uint32_t> clusters(const Window &window = everywhere) const {
        std::vector<std::uint32_t> labels(box_count(Set::A) + box_count(Set::B));
        explain(boxpairs_clusters(native(), sides(window), labels.data(), labels.size()), window);
        return labels;
    }
    /// The same, with a progress function that can cancel it.
    std::vector<std::uint32_t> clusters(const Window &window, const Options &options) const {
        const auto index = pinned();
        std::vector<std::uint32_t> labels(box_count(Set::A) + box_count(Set::B));
        detail::Call call(options, dims());
        call.finish(boxpairs_clusters_with_options(index.get(), sides(window), call.options(), labels.data(),
                                                   labels.size(), &call.error));
        return labels;
    }

    std::vector<std::uint64_t> count_many(const detail::Boxes &windows, const Options &options = {}) const {
        const auto index = pinned();
        std::vector<std::uint64_t> counts(detail::box_count(windows, dims()));
        detail::Call call(options, dims());
        call.finish(boxpairs_count_many(index.get(), windows.data(), counts.size(), call.options(), counts.data(),
                                        &call.error));
        return counts;
    }
    Batch query_many(const detail::Boxes &windows, const Options &options = {}) const {
        const auto index = pinned();
        Batch batch{{}, std::vector<std::uint64_t>(detail::box_count(windows, dims()) + 1)};
        detail::Call call(options, dims());
        // The first call only finds the size.
        for (double to : {0.25, 1.0}) {
            call.to = to;
            batch.pairs.resize(batch.offsets.back());
            call.finish(boxpairs_query_many(index.get(), windows.data(), batch.size(), call.options(),
                                            detail::native(Span<Pair>(batch.pairs)), batch.pairs.size(),
                                            batch.offsets.data(), &call.error));
            call.from = to;
        }
        return batch;
    }

    std::uint32_t dims() const noexcept { return boxpairs_dims(native()); }
    std::uint32_t set_count() const noexcept { return boxpairs_set_count(native()); }
    std::size_t box_count(Set set = Set::A) const noexcept { return boxpairs_box_count(native(), detail::code(set)); }
    std::size_t skipped_count(Set set = Set::A) const noexcept {
        return boxpairs_skipped_count(native(), detail::code(set));
    }
    Strategy strategy() const noexcept { return static_cast<Strategy>(boxpairs_strategy(native())); }
    Boundary boundary() const noexcept { return static_cast<Boundary>(boxpairs_boundary(native())); }
    Guarantee guarantee() const noexcept { return static_cast<Guarantee>(boxpairs_guarantee(native())); }
    double delta() const noexcept { return boxpairs_delta(native()); }
    std::size_t memory_bytes() const noexcept { return boxpairs_memory_bytes(native()); }
    /// The bytes that this version holds and `other` does not. Use it to size an undo stack.
    std::size_t memory_beyond(const Index &other) const noexcept {
        return boxpairs_memory_beyond(native(), other.native());
    }
    std::size_t saved_bytes() const noexcept { return boxpairs_saved_bytes(native()); }

    /// One number for each axis, all 0 if there is no margin.
    std::vector<double> margin() const {
        std::vector<double> axes(dims());
        detail::check(boxpairs_margin(live(), axes.data()));
        return axes;
    }
    /// The smallest box around all valid boxes, if there is one.
    std::optional<std::vector<double>> extent() const {
        std::vector<double> box(2 * dims());
        detail::check(boxpairs_extent(live(), box.data()));
        // Counted, since -ffast-math would hide the NaN that stands for no box.
        if (box_count() + box_count(Set::B) == skipped_count() + skipped_count(Set::B)) return std::nullopt;
        return box;
    }
    /// Nothing for a skipped, removed or unknown id.
    std::optional<std::vector<double>> get_box(Set set, std::uint32_t id) const {
        std::vector<double> box(2 * dims());
        if (boxpairs_get_box(live(), detail::code(set), id, box.data()) != BOXPAIRS_OK) return std::nullopt;
        return box;
    }

private:
    friend class ShapeIndex;
    template <class Function, class... Arguments>
    static Index make(const Options &options, std::uint32_t dims, Function function, Arguments... arguments) {
        return detail::Call(options, dims).make<Index, boxpairs_index>(function, arguments...);
    }
    template <class Function, class... Arguments>
    static Index load(Function function, Arguments... arguments) {
        boxpairs_error error;
        boxpairs_index *made;
        detail::check(function(arguments..., &made, &error), error);
        return Index(made);
    }
    template <class Visitor>
    bool visit_unpinned(const Window &window, Visitor &visitor) const {
        detail::Caught caught;
        detail::Visit<Visitor> context{visitor, caught};
        auto status = boxpairs_visit(native(), sides(window), context.callback, &context);
        caught.rethrow();
        return explain(status, window) == BOXPAIRS_OK;
    }

    /// Throws if the window is invalid, with a message that names the axis.
    void check_window(const Window &window) const {
        boxpairs_error error;
        detail::check(boxpairs_check_query(native(), BOXPAIRS_SET_A, nullptr, sides(window), &error), error);
    }
    /// Throws if a query failed.
    boxpairs_status explain(boxpairs_status status, const Window &window) const {
        if (status == BOXPAIRS_ERROR_INVALID_WINDOW) check_window(window);
        return detail::check(status);
    }
    const boxpairs_index *live() const {
        if (!handle_) detail::refuse("the index has been moved from");
        return native();
    }
    /// A call that runs a user's function holds this, since that function may assign to the index or destroy it.
    std::shared_ptr<boxpairs_index> pinned() const {
        live();
        return handle_;
    }
    const double *sides(const Window &window) const { return window.native(boxpairs_dims(live())); }
    std::uint32_t existing(Set set) const {
        if (detail::code(set) >= boxpairs_set_count(live())) detail::refuse("the index has no such set");
        return detail::code(set);
    }

    std::shared_ptr<boxpairs_index> handle_;
};

/// When two shapes pair. By default their interiors must meet, and an overlap of polygons that is no wider than
/// rounding could make it does not count.
class ShapeRule {
public:
    ShapeRule() = default;
    // Each of these gives a changed copy of the rule.

    /// Shapes pair when they meet at all.
    [[nodiscard]] ShapeRule touching(bool value = true) const { return with(&ShapeRule::touching_, value); }
    /// The minimum area of an overlap. With 0 the pairs are exact.
    [[nodiscard]] ShapeRule min_area(double least) const { return with(&ShapeRule::min_area_, least); }
    /// The minimum width of an overlap: twice the area of its widest piece over that piece's perimeter.
    [[nodiscard]] ShapeRule min_width(double least) const { return with(&ShapeRule::min_width_, least); }
    /// The coordinates are longitude and latitude. Areas are then in square metres, and widths in metres.
    [[nodiscard]] ShapeRule geographic(bool value = true) const { return with(&ShapeRule::geographic_, value); }
    /// The index also keeps the gaps between its polygons, which mending needs too.
    [[nodiscard]] ShapeRule gaps(bool value = true) const { return with(&ShapeRule::gaps_, value); }

private:
    friend class ShapeIndex;
    template <class Field, class Value>
    ShapeRule with(Field ShapeRule::*field, Value value) const {
        ShapeRule changed = *this;
        changed.*field = value;
        return changed;
    }
    const double *least_area() const { return min_area_ ? &*min_area_ : nullptr; }
    /// Sets the parts of the rule that C takes as options.
    void apply(const detail::Call &call) const {
        if (min_width_) call.accept(boxpairs_options_set_min_width(call.options(), *min_width_), "bad min_width");
        detail::check(boxpairs_options_set_geographic(call.options(), geographic_));
        detail::check(boxpairs_options_set_gaps(call.options(), gaps_));
    }

    bool touching_ = false;
    std::optional<double> min_area_;
    std::optional<double> min_width_;
    bool geographic_ = false;
    bool gaps_ = false;
};

/// The size of an overlap.
struct Measures {
    double area;
    /// Twice the area of the overlap's widest piece over that piece's perimeter.
    double width;
    /// The area over that of the smaller shape.
    double share;
};

/// What the two shapes of a pair share.
struct Overlap {
    std::vector<unsigned char> wkb;
    double area;
};

/// A shape that was repaired, or was skipped as unreadable.
struct InvalidShape {
    std::uint32_t id;
    std::string reason;
};

namespace detail {

/// An argument that takes shapes: a range or a braced list of WKB, each in any contiguous container of bytes. One of
/// no bytes is a null shape.
struct Shapes {
    struct Bytes {
        Bytes() = default;
        template <class Items, class = HoldsBytes<Items>>
        Bytes(const Items &items) : view(reinterpret_cast<const std::uint8_t *>(std::data(items)), std::size(items)) {}
        Span<const std::uint8_t> view;
    };

    Shapes() = default;
    Shapes(std::initializer_list<Bytes> shapes) { append(shapes); }
    template <class Items, class = HoldsBytes<Item<Items>>>
    Shapes(Items &&shapes) {
        append(shapes);
    }
    template <class Items>
    void append(Items &shapes) {
        for (auto &&shape : shapes) {
            const Bytes bytes(shape);
            wkb.insert(wkb.end(), bytes.view.begin(), bytes.view.end());
            offsets.push_back(wkb.size());
        }
    }
    std::size_t size() const { return offsets.size() - 1; }

    std::vector<std::uint8_t> wkb;
    std::vector<std::size_t> offsets{0};
};

}  // namespace detail

/// A bounded, connected piece of the plane that no polygon covers.
struct Gap {
    /// Names the gap to Mend::gaps. An update keeps the id of an unchanged gap.
    std::uint32_t id;
    std::vector<unsigned char> wkb;
    double area;
    /// Twice the area over the perimeter.
    double width;
    /// xmin, ymin, xmax, ymax.
    std::array<double, 4> bounds;
    /// The ids of the shapes that have an edge along it.
    std::vector<std::uint32_t> shapes;
};

/// The gaps that one version has and another has not. A gap whose shape changed is in both lists.
struct GapChanges {
    std::vector<Gap> begun, ended;
};

/// What to mend. By default that is every overlap, every invalid polygon, and every gap up to a width.
class Mend {
public:
    explicit Mend(double gap_width) : gap_width_(gap_width) {}

    // Each of these gives a changed copy.

    /// Only the faults in a window.
    [[nodiscard]] Mend window(const Window &value) const { return with(&Mend::window_, value); }
    /// One number for each id. Disputed or empty ground goes to the neighbour with the highest.
    [[nodiscard]] Mend priorities(const detail::Input<double> &values) const {
        return with(&Mend::priorities_, copy(values));
    }
    /// Once any of these three is given, only the chosen faults are mended. They cannot be combined with a window.
    [[nodiscard]] Mend overlaps(Span<const Pair> pairs) const {
        return choose(&Mend::overlaps_, std::vector<Pair>(pairs.begin(), pairs.end()));
    }
    [[nodiscard]] Mend gaps(const detail::Ids &ids) const { return choose(&Mend::gaps_, copy(ids)); }
    [[nodiscard]] Mend invalid(const detail::Ids &ids) const { return choose(&Mend::invalid_, copy(ids)); }
    /// With chosen faults: this shape outranks all others.
    [[nodiscard]] Mend give_to(std::uint32_t id) const { return with(&Mend::give_to_, id); }

private:
    friend class ShapeIndex;
    template <class T>
    static std::vector<T> copy(const detail::Input<T> &values) {
        return {values.data(), values.data() + values.size()};
    }
    template <class Field, class Value>
    Mend with(Field Mend::*field, Value value) const {
        Mend changed = *this;
        changed.*field = std::move(value);
        return changed;
    }
    template <class Items>
    Mend choose(Items Mend::*field, Items items) const {
        Mend changed = with(field, std::move(items));
        changed.has_choice_ = true;
        return changed;
    }

    /// Makes whichever of the two C calls fits.
    boxpairs_status run(const boxpairs_shapes *shapes, const boxpairs_options *options, boxpairs_mended **out,
                        boxpairs_error *error) const {
        if (!has_choice_) {
            if (give_to_) detail::refuse("give_to needs chosen overlaps, gaps or invalid shapes");
            return boxpairs_shapes_mend(shapes, gap_width_, window_.native(2), priorities_.data(), priorities_.size(),
                                        options, out, error);
        }
        if (window_.native(2)) detail::refuse("a mend takes a window or chosen faults, but not both");
        const boxpairs_faults chosen{detail::native(Span<const Pair>(overlaps_)),
                                     overlaps_.size(),
                                     gaps_.data(),
                                     gaps_.size(),
                                     invalid_.data(),
                                     invalid_.size()};
        return boxpairs_shapes_mend_chosen(shapes, gap_width_, &chosen, give_to_ ? &*give_to_ : nullptr,
                                           priorities_.data(), priorities_.size(), options, out, error);
    }

    double gap_width_;
    Window window_;
    std::vector<double> priorities_;
    bool has_choice_ = false;
    std::vector<Pair> overlaps_;
    std::vector<std::uint32_t> gaps_, invalid_;
    std::optional<std::uint32_t> give_to_;
};

enum class FaultKind : std::uint32_t {
    Overlap = BOXPAIRS_FAULT_OVERLAP,
    Gap = BOXPAIRS_FAULT_GAP,
    Invalid = BOXPAIRS_FAULT_INVALID,
};

/// A fault that a mend left as it was.
struct Unmended {
    FaultKind kind;
    std::vector<std::uint32_t> shapes;
    std::array<double, 4> bounds;
    std::string reason;
};

/// The result of a mend. To apply it, call `update(Set::A, mended.ids, mended.shapes)`.
struct Mended {
    /// The shapes that must change. The next three lists have an entry for each.
    std::vector<std::uint32_t> ids;
    /// The new WKB.
    std::vector<std::vector<unsigned char>> shapes;
    /// The area that the shape gains, and the area that it loses.
    std::vector<double> gained, lost;
    std::vector<Unmended> left;
};

namespace detail {

inline std::array<double, 4> bounds_of(const double (&sides)[4]) { return {sides[0], sides[1], sides[2], sides[3]}; }

inline std::vector<Gap> copy_gaps(const boxpairs_gaps *list) {
    std::vector<Gap> gaps;
    for (const boxpairs_gap &gap : Span<const boxpairs_gap>(boxpairs_gaps_items(list), boxpairs_gaps_count(list))) {
        gaps.push_back({gap.id,
                        {gap.wkb, gap.wkb + gap.wkb_size},
                        gap.area,
                        gap.width,
                        bounds_of(gap.bounds),
                        {gap.shapes, gap.shapes + gap.shape_count}});
    }
    return gaps;
}

inline Mended copy_mended(const boxpairs_mended *from) {
    const std::size_t count = boxpairs_mended_count(from);
    Mended mended;
    mended.ids.assign(boxpairs_mended_ids(from), boxpairs_mended_ids(from) + count);
    mended.gained.assign(boxpairs_mended_gained(from), boxpairs_mended_gained(from) + count);
    mended.lost.assign(boxpairs_mended_lost(from), boxpairs_mended_lost(from) + count);
    const std::uint8_t *wkb = boxpairs_mended_wkb(from);
    const std::size_t *offsets = boxpairs_mended_offsets(from);
    for (std::size_t at = 0; at < count; at++) mended.shapes.emplace_back(wkb + offsets[at], wkb + offsets[at + 1]);
    const Span<const boxpairs_unmended> left(boxpairs_mended_left(from), boxpairs_mended_left_count(from));
    for (const boxpairs_unmended &fault : left) {
        mended.left.push_back({static_cast<FaultKind>(fault.kind),
                               {fault.shapes, fault.shapes + fault.shape_count},
                               bounds_of(fault.bounds),
                               fault.reason});
    }
    return mended;
}

}  // namespace detail

/// Shapes in the plane, with an index of the pairs that truly overlap. It is immutable, as Index is. Only a program
/// that uses it needs a library with the `shapes` feature, which the installed one has.
class ShapeIndex {
public:
    /// Takes over a handle from the C interface.
    explicit ShapeIndex(boxpairs_shapes *handle) : handle_(handle, detail::Free()), index_(index_of(handle)) {}
    /// The handle, for the C interface. This still owns it.
    const boxpairs_shapes *native() const noexcept { return handle_.get(); }

    /// Of the options, threads, progress, the memory limit, skipping, groups and min_overlap, by area, apply.
    static ShapeIndex build(const detail::Shapes &shapes, const ShapeRule &rule = {}, const Options &options = {}) {
        return build_with(rule, options, boxpairs_shapes_build, shapes.wkb.data(), shapes.offsets.data(),
                          shapes.size());
    }
    static ShapeIndex build_between(const detail::Shapes &a, const detail::Shapes &b, const ShapeRule &rule = {},
                                    const Options &options = {}) {
        return build_with(rule, options, boxpairs_shapes_build_between, a.wkb.data(), a.offsets.data(), a.size(),
                          b.wkb.data(), b.offsets.data(), b.size());
    }
    static ShapeIndex open(const std::filesystem::path &path) {
        return load(boxpairs_shapes_open, detail::path_text(path).c_str());
    }
    static ShapeIndex open_trusted(const std::filesystem::path &path) {
        return load(boxpairs_shapes_open_trusted, detail::path_text(path).c_str());
    }
    static ShapeIndex from_bytes(const void *bytes, std::size_t size) {
        return load(boxpairs_shapes_open_from_memory, bytes, size);
    }
    template <class Bytes, class = detail::HoldsBytes<Bytes>>
    static ShapeIndex from_bytes(const Bytes &bytes) {
        return from_bytes(std::data(bytes), std::size(bytes));
    }

    /// Saves the shapes and their index in one file. Index::open can open that too, and gives just the index.
    void save(const std::filesystem::path &path) const {
        boxpairs_error error;
        detail::check(boxpairs_shapes_save(pinned().get(), detail::path_text(path).c_str(), &error), error);
    }
    std::vector<unsigned char> to_bytes() const {
        std::vector<unsigned char> bytes(saved_bytes());
        boxpairs_error error;
        detail::check(boxpairs_shapes_save_to_memory(pinned().get(), bytes.data(), bytes.size(), &error), error);
        return bytes;
    }

    /// As Index::update. Only the pairs of `ids` are compared again.
    [[nodiscard]] ShapeIndex update(Set set, const detail::Ids &ids, const detail::Shapes &shapes,
                                    const detail::Ids &removed = {}, const Options &options = {}) const {
        const auto held = pinned();
        detail::one_each(ids, shapes.size(), "shapes");
        return detail::Call(options, 2)
            .make<ShapeIndex, boxpairs_shapes>(boxpairs_shapes_update, held.get(), detail::code(set), ids.data(),
                                               shapes.wkb.data(), shapes.offsets.data(), shapes.size(), removed.data(),
                                               removed.size());
    }

    /// Gives a second handle on this version, in O(1), for a reader that may outlive this one.
    [[nodiscard]] ShapeIndex clone() const {
        boxpairs_shapes *made;
        detail::check(boxpairs_shapes_clone(pinned().get(), &made));
        return ShapeIndex(made);
    }

    /// The index to query. Its boxes are the shapes' envelopes, and a pair is in a window when the box around its
    /// overlap meets the window.
    const Index &index() const & { return index_; }
    Index index() const && { return index_of(pinned().get()); }

    /// The area that each pair's shapes share. This builds no polygons, and is far quicker than `overlaps`.
    std::vector<double> areas(Span<const Pair> pairs, const Options &options = {}) const {
        const auto held = pinned();
        std::vector<double> found(pairs.size());
        detail::Call call(options, 2);
        call.finish(boxpairs_shapes_areas(held.get(), detail::native(pairs), pairs.size(), call.options(), found.data(),
                                          &call.error));
        return found;
    }
    /// As `areas`, with each overlap's width and share as well.
    std::vector<Measures> measures(Span<const Pair> pairs, const Options &options = {}) const {
        const auto held = pinned();
        std::vector<double> sizes(pairs.size()), widths(pairs.size()), shares(pairs.size());
        detail::Call call(options, 2);
        call.finish(boxpairs_shapes_measures(held.get(), detail::native(pairs), pairs.size(), call.options(),
                                             sizes.data(), widths.data(), shares.data(), &call.error));
        std::vector<Measures> found(pairs.size());
        for (std::size_t at = 0; at < found.size(); at++) found[at] = {sizes[at], widths[at], shares[at]};
        return found;
    }
    /// What each pair's shapes share: all of it if touching counts, and else its highest dimension.
    std::vector<Overlap> overlaps(Span<const Pair> pairs, const Options &options = {}) const {
        const auto held = pinned();
        const auto made = detail::Call(options, 2)
                              .make<detail::Owner<boxpairs_overlaps>, boxpairs_overlaps>(
                                  boxpairs_shapes_overlaps, held.get(), detail::native(pairs), pairs.size());
        const std::uint8_t *wkb = boxpairs_overlaps_wkb(made.get());
        const std::size_t *offsets = boxpairs_overlaps_offsets(made.get());
        const double *sizes = boxpairs_overlaps_areas(made.get());
        std::vector<Overlap> found(pairs.size());
        for (std::size_t at = 0; at < found.size(); at++) {
            found[at] = {{wkb + offsets[at], wkb + offsets[at + 1]}, sizes[at]};
        }
        return found;
    }

    /// Whether the shapes were built with ShapeRule::gaps, which the next four calls need.
    bool has_gaps() const noexcept { return boxpairs_shapes_has_gaps(native()); }
    /// The number of gaps whose bounding box meets the window.
    std::uint64_t gap_count(const Window &window = everywhere) const {
        std::uint64_t count;
        boxpairs_error error;
        detail::check(boxpairs_shapes_gap_count(pinned().get(), window.native(2), &count, &error), error);
        return count;
    }
    std::vector<Gap> gaps(const Window &window = everywhere, const Options &options = {}) const {
        const auto held = pinned();
        detail::Call call(options, 2);
        const auto list =
            call.make<detail::Owner<boxpairs_gaps>, boxpairs_gaps>(boxpairs_shapes_gaps, held.get(), window.native(2));
        return detail::copy_gaps(list.get());
    }
    /// As Index::changes, for gaps.
    GapChanges gap_changes(const ShapeIndex &after, const Window &window = everywhere,
                           const Options &options = {}) const {
        const auto from = pinned();
        const auto to = after.pinned();
        detail::Call call(options, 2);
        boxpairs_gaps *begun = nullptr, *ended = nullptr;
        const auto status = boxpairs_shapes_gap_changes(from.get(), to.get(), window.native(2), call.options(), &begun,
                                                        &ended, &call.error);
        const detail::Owner<boxpairs_gaps> owned_begun(begun), owned_ended(ended);
        call.finish(status);
        return {detail::copy_gaps(begun), detail::copy_gaps(ended)};
    }
    /// Works out the shapes that must change for the faults to go. This index stays as it is.
    Mended mend(const Mend &request, const Options &options = {}) const {
        const auto held = pinned();
        detail::Call call(options, 2);
        auto run = [&](auto... arguments) { return request.run(held.get(), arguments...); };
        return detail::copy_mended(call.make<detail::Owner<boxpairs_mended>, boxpairs_mended>(run).get());
    }

    /// How many shapes are null or empty.
    std::size_t empty_count(Set set = Set::A) const noexcept {
        return boxpairs_shapes_empty_count(native(), detail::code(set));
    }
    std::vector<InvalidShape> invalid(Set set = Set::A) const {
        const std::uint32_t which = index_.existing(set);
        std::vector<InvalidShape> found;
        for (std::uint32_t id : detail::list_ids(64, boxpairs_shapes_invalid, native(), which)) {
            found.push_back({id, boxpairs_shapes_reason(native(), which, id)});
        }
        return found;
    }
    /// The x and y of a point where an invalid shape has its flaw, if the flaw has a place.
    std::optional<std::array<double, 2>> flaw_place(Set set, std::uint32_t id) const {
        std::array<double, 2> place;
        if (!boxpairs_shapes_flaw_place(native(), index_.existing(set), id, place.data())) return std::nullopt;
        return place;
    }

    bool is_geographic() const noexcept { return boxpairs_shapes_is_geographic(native()); }
    // These three count the shapes as well as their index.
    std::size_t saved_bytes() const noexcept { return boxpairs_shapes_saved_bytes(native()); }
    std::size_t memory_bytes() const noexcept { return boxpairs_shapes_memory_bytes(native()); }
    std::size_t memory_beyond(const ShapeIndex &other) const noexcept {
        return boxpairs_shapes_memory_beyond(native(), other.native());
    }

private:
    template <class Function, class... Input>
    static ShapeIndex build_with(const ShapeRule &rule, const Options &options, Function function, Input... input) {
        detail::Call call(options, 2);
        rule.apply(call);
        return call.make<ShapeIndex, boxpairs_shapes>(function, input..., rule.touching_, rule.least_area());
    }
    template <class Function, class... Arguments>
    static ShapeIndex load(Function function, Arguments... arguments) {
        boxpairs_error error;
        boxpairs_shapes *made;
        detail::check(function(arguments..., &made, &error), error);
        return ShapeIndex(made);
    }
    static Index index_of(const boxpairs_shapes *shapes) {
        boxpairs_index *made = nullptr;
        if (shapes) detail::check(boxpairs_shapes_index(shapes, &made));
        return Index(made);
    }
    std::shared_ptr<boxpairs_shapes> pinned() const {
        index_.live();
        return handle_;
    }

    std::shared_ptr<boxpairs_shapes> handle_;
    Index index_;
};

namespace detail {
template <class Visitor, class Function, class... Arguments>
bool join(Visitor &visitor, const Options &options, std::uint32_t dims, Function function, Arguments... input) {
    Call call(options, dims);
    Visit<Visitor> context{visitor, call.caught};
    return call.finish(function(input..., call.options(), context.callback, &context, &call.error)) == BOXPAIRS_OK;
}
}  // namespace detail

/// As Index::visit, for a single query, and with no index kept.
template <class Visitor>
bool join(const detail::Boxes &boxes, std::uint32_t dims, const Window &window, const Options &options,
          Visitor &&visitor) {
    std::size_t count = detail::box_count(boxes, dims);
    return detail::join(visitor, options, dims, boxpairs_join, boxes.data(), count, dims, window.native(dims));
}

template <class Visitor>
bool join_between(const detail::Boxes &a, const detail::Boxes &b, std::uint32_t dims, const Window &window,
                  const Options &options, Visitor &&visitor) {
    std::size_t a_count = detail::box_count(a, dims), b_count = detail::box_count(b, dims);
    return detail::join(visitor, options, dims, boxpairs_join_between, a.data(), a_count, b.data(), b_count, dims,
                        window.native(dims));
}

}  // namespace boxpairs

#endif
