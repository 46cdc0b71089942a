// Queries, owners, callbacks, files and errors.
#include <thread>

#include "support.hpp"

namespace {

template <class T>
constexpr bool move_only =
    std::is_nothrow_move_constructible_v<T> &&std::is_nothrow_move_assignable_v<T> && !std::is_copy_constructible_v<T>;
static_assert(move_only<Index> && move_only<Cursor> && move_only<Pairs>);
static_assert(!std::is_convertible_v<std::vector<float>, Span<const double>>);
static_assert(!std::is_convertible_v<const List &, Span<Pair>>);
#if __cplusplus >= 202002L
static_assert(std::ranges::input_range<Pairs> && std::ranges::contiguous_range<Span<const Pair>>);
#endif

// The calls that take options, each big enough to start threads.
std::vector<std::function<void(const Options &)>> long_calls() {
    static const Numbers boxes = scatter(1, 50000, 2, 1500);
    static const Index index = Index::build(boxes, 2);
    return {
        [](const Options &options) { Index::build(boxes, 2, options); },
        [](const Options &options) { Index::build_between(boxes, boxes, 2, options); },
        [](const Options &options) { join(boxes, 2, everywhere, options, [](Pair) {}); },
        [](const Options &options) { join_between(boxes, boxes, 2, everywhere, options, [](Pair) {}); },
        [](const Options &options) { (void)index.update(Set::A, first_ids(50000), boxes, {}, options); },
        [](const Options &options) { (void)index.update(Set::A, {}, {}, {0}).compact(options); },
        [](const Options &options) { index.count_many(boxes, options); },
        [](const Options &options) { index.query_many(boxes, options); },
    };
}

void compare(const Numbers &a, const Numbers &b, std::uint32_t dims, Strategy strategy, Boundary boundary) {
    const Options options = Options().strategy(strategy).boundary(boundary);
    const Index index = &a == &b ? Index::build(a, dims, options) : Index::build_between(a, b, dims, options);
    Numbers windows = scatter(3, 3, dims, 10);
    for (double side : {-99, 99}) windows.insert(windows.end(), dims, side);
    const Batch batch = index.query_many(windows);
    const auto counts = index.count_many(windows);
    ASSERT_EQ(batch.size(), 4u);
    EXPECT_GT(counts.back(), 0u);

    for (std::size_t i = 0; i < 4; i++) {
        Span<const double> sides(&windows[2 * dims * i], 2 * dims);
        const Window window = i == 3 ? everywhere : sides;
        const List pairs = index.query(window);
        ASSERT_EQ(sorted(pairs), brute_force(a, b, dims, sides, boundary == Boundary::Open));
        EXPECT_EQ(index.count(window), pairs.size());
        EXPECT_EQ(counts[i], pairs.size());
        EXPECT_EQ(List(batch[i].begin(), batch[i].end()), pairs);

        List visited, ranged, joined, filled(pairs.size());
        EXPECT_TRUE(index.visit(window, [&](auto pair) { visited.push_back(pair); }));
        for (auto [first, second] : index.pairs(window)) ranged.push_back({first, second});
        auto keep = [&](Span<const Pair> found) { joined.insert(joined.end(), found.begin(), found.end()); };
        EXPECT_TRUE(&a == &b ? join(a, dims, window, options, keep) : join_between(a, b, dims, window, options, keep));
        EXPECT_FALSE(index.query_into(window, filled).more);
        for (const List &other : {visited, ranged, filled}) EXPECT_EQ(other, pairs);
        EXPECT_EQ(sorted(joined), sorted(pairs));
    }
}

}  // namespace

TEST(Queries, EqualBruteForce) {
    for (std::uint32_t dims : {1u, 2u, 3u, 8u}) {
        const Numbers a = scatter(1, 300, dims, 8), b = scatter(2, 150, dims, 8);
        for (Strategy strategy : {Strategy::Auto, Strategy::Guaranteed, Strategy::Paper}) {
            for (Boundary boundary : {Boundary::Closed, Boundary::Open}) {
                compare(a, a, dims, strategy, boundary);
                compare(a, b, dims, strategy, boundary);
            }
        }
    }
}

TEST(Queries, TakeAnyContiguousNumbers) {
    const double boxes[] = {0, 0, 2, 2, 1, 1, 3, 3};
    const Window kept = {0, 0, 1, 1};
    EXPECT_EQ(Index::build(boxes, 2).count(kept), 1u);
    EXPECT_EQ(Index::build({boxes, 4}, 2).count({}), 0u);
    EXPECT_EQ(Index::build({0, 2, 1, 3}, 1).count(std::array<double, 2>{2, 2}), 1u);
    EXPECT_EQ(Index::build({0, 2}, 1).extent(), (Numbers{0, 2}));
    EXPECT_EQ(Index::build({}, 2).extent(), std::nullopt);
    EXPECT_EQ(Index::build({}, 2).query_many({}).size(), 0u);
    EXPECT_TRUE(Index::build(boxes, 2).query_into(everywhere, {}).more);
}

TEST(Queries, AreWholeAndWasteLittleWhateverCameBefore) {
    for (std::size_t count : {9000u, 9000u, 9001u, 20000u, 20000u, 3000u, 100u, 2049u}) {
        const List pairs = Index::build_between(equal(1), equal(count), 2).query();
        EXPECT_EQ(sorted(pairs), brute_force(equal(1), equal(count), 2, {0, 0, 2, 2}, false));
        EXPECT_LE(pairs.capacity(), 2 * count + 1);
    }
}

TEST(Queries, FindBoxes) {
    const Index index = Index::build_between({0, 0, 1, 1, 5, 5, 6, 6}, equal(3000), 2);
    EXPECT_EQ(index.query_boxes(Set::A, {4, 4, 9, 9}), std::vector<std::uint32_t>{1});
    auto ids = index.query_boxes(Set::B);
    std::sort(ids.begin(), ids.end());
    EXPECT_EQ(std::unique(ids.begin(), ids.end()) - ids.begin(), 3000);
}

TEST(Queries, ShareAnIndexBetweenThreads) {
    const Index index = Index::build(equal(300), 2);
    List theirs;
    std::thread other([&] { theirs = index.query(); });
    const List ours = index.query();
    other.join();
    EXPECT_EQ(ours, theirs);
}

TEST(Owners, ACursorAndARangeOutliveTheirIndex) {
    const List all = Index::build(equal(100), 2).query();
    Cursor cursor = Index::build(equal(100), 2).cursor();
    List filled;
    for (bool more = true; more;) {
        Pair page[64];
        Filled result = cursor.fill(page);
        filled.insert(filled.end(), page, page + result.written);
        more = result.more;
    }
    EXPECT_EQ(filled, all);

    Pairs range = Index::build(equal(100), 2).pairs();
    List ranged;
    for (auto at = range.begin(); ranged.size() < 2100;) ranged.push_back(*at++);
    Pairs moved = std::move(range);
    ranged.insert(ranged.end(), moved.begin(), moved.end());
    EXPECT_EQ(ranged, all);
    EXPECT_TRUE(moved.begin() == moved.end());
    expect_refusal("moved from", [&] { range.begin(); });
}

TEST(Owners, AMovedIndexRefusesCalls) {
    Index from = Index::build(equal(3), 2), to = Index::build(equal(9), 2);
    to = std::move(from);
    EXPECT_EQ(to.count(), 3u);
    EXPECT_EQ(boxpairs_dims(to.native()), 2u);
    EXPECT_EQ(from.box_count(), 0u);
    expect_refusal("moved from", [&] { from.query({0, 0, 1, 1}); });
    expect_refusal("moved from", [&] { from.query_many({0, 0, 1, 1}); });
    expect_refusal("moved from", [&] { from.to_bytes(); });
}

TEST(Callbacks, StopOrThrow) {
    const Numbers boxes = equal(20000);
    const Index index = Index::build(boxes, 2);
    int seen = 0;
    auto stops = [&seen, only_moves = std::make_unique<int>(5)](Pair) { return ++seen % *only_moves != 0; };
    EXPECT_FALSE(index.visit(everywhere, stops));
    EXPECT_FALSE(join(boxes, 2, everywhere, {}, std::move(stops)));
    EXPECT_EQ(seen, 10);

    auto throws = [&](Span<const Pair>) { throw Thrown{++seen}; };
    EXPECT_THROW(index.visit(everywhere, throws), Thrown);
    EXPECT_THROW(join(boxes, 2, everywhere, {}, throws), Thrown);
    EXPECT_THROW(join_between(boxes, boxes, 2, everywhere, {}, throws), Thrown);
    try {
        index.visit(everywhere, [&](Pair) { index.visit(everywhere, throws); });
        ADD_FAILURE();
    } catch (Thrown thrown) {
        EXPECT_EQ(thrown.value, 14);
    }
}

TEST(Callbacks, ProgressRisesCancelsOrThrows) {
    for (const auto &call : long_calls()) {
        Numbers told;
        call(Options().progress([&](double done) { told.push_back(done); }));
        EXPECT_TRUE(told.size() >= 2 && told[0] == 0 && told.back() == 1 && std::is_sorted(told.begin(), told.end()));
        expect_error(BOXPAIRS_ERROR_CANCELLED, "cancel",
                     [&] { call(Options().progress([](double) { return false; })); });
        for (double when : {0, 1}) {
            auto throws = [when](double done) { return done == when ? throw Thrown{0} : true; };
            EXPECT_THROW(call(Options().progress(throws)), Thrown);
        }
    }
}

TEST(Files, KeepFactsAndPairs) {
    const auto options =
        Options().strategy(Strategy::Guaranteed).boundary(Boundary::Open).delta(0.75).skip_invalid(true);
    const Index built = Index::build_between({0, 0, 2, 2}, {not_a_number, 0, 0, 0, 1, 1, 3, 4}, 2, options);
    built.save("saved é.bpx");
    const auto bytes = built.to_bytes();
    for (const Index &index : {Index::open("saved é.bpx"), Index::open_trusted(std::string("saved é.bpx")),
                               Index::from_bytes(bytes.data(), bytes.size())}) {
        EXPECT_EQ(index.query(), (List{{0, 1}}));
        EXPECT_TRUE(index.dims() == 2 && index.set_count() == 2 && index.delta() == 0.75);
        EXPECT_TRUE(index.box_count() == 1 && index.box_count(Set::B) == 2);
        EXPECT_TRUE(index.skipped_count() == 0 && index.skipped_count(Set::B) == 1);
        EXPECT_TRUE(index.strategy() == Strategy::Guaranteed && index.boundary() == Boundary::Open);
        EXPECT_TRUE(index.guarantee() == Guarantee::LogarithmicPerPair);
        EXPECT_TRUE(index.saved_bytes() == bytes.size() && index.memory_bytes() > 0);
        EXPECT_EQ(index.extent(), (Numbers{0, 0, 3, 4}));
        EXPECT_EQ(index.get_box(Set::B, 1), (Numbers{1, 1, 3, 4}));
        EXPECT_FALSE(index.get_box(Set::B, 0) || index.get_box(Set::A, 1));
    }
    expect_error(BOXPAIRS_ERROR_IO, "no/such", [&] { built.save("no/such"); });
    expect_error(BOXPAIRS_ERROR_IO, "no/such", [] { Index::open("no/such"); });
    expect_error(BOXPAIRS_ERROR_BAD_FILE, "", [&] { Index::from_bytes(bytes.data(), bytes.size() - 1); });
    expect_refusal("NUL", [&] { built.save(std::string("a\0b", 3)); });
}

TEST(Errors, NameTheirCause) {
    try {
        Index::build({0, 1, 0, not_a_number}, 1);
        ADD_FAILURE();
    } catch (const Error &error) {
        EXPECT_TRUE(error.status() == BOXPAIRS_ERROR_INVALID_BOX && error.box() == 1u);
    }
    const Index index = Index::build(equal(3), 2, Options().threads(1));
    expect_error(BOXPAIRS_ERROR_INVALID_WINDOW, "window", [&] { index.count({1, 1, 0, 0}); });
    expect_error(BOXPAIRS_ERROR_INVALID_WINDOW, "window 1", [&] { index.query_many({0, 0, 1, 1, 1, 1, 0, 0}); });
    expect_error(BOXPAIRS_ERROR_TOO_LARGE, "limit", [] { Index::build(equal(9000), 2, Options().memory_limit(1000)); });
    expect_refusal("window has 0 numbers", [&] { index.count(Numbers()); });
    expect_refusal("window has 2 numbers", [&] { index.pairs({0, 1}); });
    expect_refusal("window has 40 numbers", [&] { join(equal(2), 2, equal(10), {}, [](Pair) {}); });
    expect_refusal("3 numbers", [&] { index.count_many({0, 0, 1}); });
    expect_refusal("4 numbers", [] { Index::build(equal(1), 3); });
    expect_refusal("dims is 0", [] { Index::build(equal(1), 0); });
    expect_refusal("dims is 9", [] { join({}, 9, Numbers(18), {}, [](Pair) {}); });
    expect_refusal("no such set", [&] { index.query_boxes(Set::B); });
    expect_refusal("strategy", [] { Index::build({}, 2, Options().strategy(Strategy{7})); });
    expect_refusal("boundary", [] { Index::build({}, 2, Options().boundary(Boundary{7})); });
    expect_refusal("delta", [] { Index::build({}, 2, Options().delta(1)); });
}

TEST(Version, IsTheHeaders) {
    using std::to_string;
    EXPECT_EQ(version(), to_string(BOXPAIRS_VERSION_MAJOR) + "." + to_string(BOXPAIRS_VERSION_MINOR) + "." +
                             to_string(BOXPAIRS_VERSION_PATCH));
    EXPECT_EQ(default_memory_limit(), boxpairs_default_memory_limit());
}
