// The forms in which programs hold boxes, windows and bytes.
#include <deque>
#include <list>
#include <valarray>
#if __cplusplus >= 202002L
#include <ranges>
#include <span>
#endif

#include "support.hpp"

using detail::Boxes;

namespace {

// The order of a struct's fields, or of two corners' numbers, could only be guessed.
struct Fields {
    double xmin, xmax, ymin, ymax;
};
static_assert(!std::is_convertible_v<std::vector<Fields>, Boxes>);
static_assert(!std::is_convertible_v<std::vector<std::array<std::array<double, 2>, 2>>, Boxes>);
static_assert(!std::is_convertible_v<std::string, Boxes> && !std::is_convertible_v<std::string, Window>);

struct LendsASpan {
    Numbers numbers;
    operator Span<const double>() const { return numbers; }
};

const Numbers flat = {0, 0, 2, 2, 1, 1, 3, 3, 5, 5, 6, 6};

void expect_flat(const Boxes &boxes) {
    EXPECT_EQ(Numbers(boxes.data(), boxes.data() + boxes.size()), flat);
    EXPECT_EQ(Index::build(boxes, 2).query(), (List{{0, 1}}));
}

}  // namespace

TEST(Containers, RowsOfDoublesAreNotCopied) {
    const std::vector<std::array<double, 4>> rows = {{0, 0, 2, 2}, {1, 1, 3, 3}, {5, 5, 6, 6}};
    double plain[3][4] = {{0, 0, 2, 2}, {1, 1, 3, 3}, {5, 5, 6, 6}};
    expect_flat(rows);
    expect_flat(plain);
    expect_flat(std::array{rows[0], rows[1], rows[2]});
    expect_flat(Span<const std::array<double, 4>>(rows));
    expect_flat({rows.data(), rows.size()});
    EXPECT_TRUE(Boxes(rows).data() == rows[0].data() && Boxes(plain).data() == plain[0]);
    EXPECT_EQ(Boxes(flat).data(), flat.data());

    const Index index = Index::build_between(rows, plain, 2);
    EXPECT_EQ(index.count_many(rows), (std::vector<std::uint64_t>{4, 4, 1}));
    EXPECT_EQ(index.query_many(plain)[2], index.query(rows[2]));
    int seen = 0;
    join(rows, 2, plain[0], {}, [&](Pair) { seen++; });
    join_between(rows, flat, 2, everywhere, {}, [&](Pair) { seen++; });
    EXPECT_EQ(seen, 6);
    EXPECT_EQ(Index::build(std::vector<std::array<double, 4>>(), 2).box_count(), 0u);
}

TEST(Containers, OtherRangesAreConverted) {
    expect_flat({{0, 0, 2, 2}, {1, 1, 3, 3}, {5, 5, 6, 6}});
    expect_flat(std::vector<Numbers>{{0, 0, 2, 2}, {1, 1, 3, 3}, {5, 5, 6, 6}});
    expect_flat(std::deque<std::array<double, 4>>{{0, 0, 2, 2}, {1, 1, 3, 3}, {5, 5, 6, 6}});
    expect_flat(std::vector<std::array<float, 4>>{{0, 0, 2, 2}, {1, 1, 3, 3}, {5, 5, 6, 6}});
    expect_flat(std::list<double>(flat.begin(), flat.end()));
    expect_flat(std::valarray<double>(flat.data(), flat.size()));
    expect_flat(std::vector<std::int64_t>{0, 0, 2, 2, 1, 1, 3, 3, 5, 5, 6, 6});
    expect_flat(LendsASpan{flat});
#if __cplusplus >= 202002L
    expect_flat(std::span(flat));
    const Fields fields[] = {{0, 2, 0, 2}, {1, 3, 1, 3}, {5, 6, 5, 6}};
    expect_flat(fields | std::views::transform([](Fields f) { return std::array{f.xmin, f.ymin, f.xmax, f.ymax}; }));
#endif

    const Index index = Index::build(flat, 2);
    EXPECT_EQ(index.count(std::array{2, 2, 9, 9}) + index.count(std::deque<float>{0, 0, 1, 1}), 2u);
    const auto bytes = index.to_bytes();
    EXPECT_EQ(Index::from_bytes(bytes).count() + Index::from_bytes(std::string(bytes.begin(), bytes.end())).count(),
              2u);
}

TEST(Containers, NothingIsRegroupedOrRounded) {
    expect_refusal("each row has 6 numbers", [] { Index::build(std::vector<std::array<double, 6>>(2), 2); });
    expect_refusal("each row has 2 numbers", [] { Index::build(flat, 2).count_many({{0, 1}, {0, 1}}); });
    expect_refusal("a row has 3 numbers, and the first has 4", [] { Index::build({{0, 0, 1, 1}, {0, 0, 1}, {1}}, 2); });

    using Limits = std::numeric_limits<std::int64_t>;
    for (std::int64_t odd : {(std::int64_t{1} << 53) + 1, Limits::max(), Limits::min() + 1}) {
        expect_refusal(std::to_string(odd) + " is not exact", [&] { Index::build(std::array{odd, odd}, 1); });
    }
    EXPECT_EQ(Index::build(std::array{Limits::min(), std::int64_t{1} << 60}, 1).extent(), (Numbers{-0x1p63, 0x1p60}));
}
