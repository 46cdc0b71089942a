// Rules, the queries that answer with boxes, and edits.
#include "support.hpp"

namespace {

bool odd_sum(Pair pair) { return (pair.first + pair.second) % 2 == 1; }

}  // namespace

TEST(Rules, HoldInBuildsAndJoins) {
    // Box 0 holds 1, overlaps 2 and touches 3. Box 2 overlaps 3, and 4 lies 2 above 0 and 2.
    const Numbers boxes = {0, 0, 4, 4, 0, 0, 1, 1, 2, 0, 6, 4, 4, 1, 4, 1, 1.5, 6, 3, 7};
    const Options grouped = Options().groups(Set::A, std::vector<std::size_t>{7, 7, 8, 8, UINT32_MAX});
    auto in_batches = [](const Candidates &given) {
        std::transform(given.pairs.begin(), given.pairs.end(), given.keep.begin(), odd_sum);
    };
    const std::pair<Options, List> cases[] = {
        {Options().margin({9, 9}).margin({}), {{0, 1}, {0, 2}, {0, 3}, {2, 3}}},
        {Options().boundary(Boundary::HalfOpen), {{0, 1}, {0, 2}, {2, 3}}},
        {Options().margin({0, 2}), {{0, 1}, {0, 2}, {0, 3}, {0, 4}, {2, 3}, {2, 4}}},
        {Options().margin(std::array{1, 0}).strategy(Strategy::Paper), {{0, 1}, {0, 2}, {0, 3}, {1, 2}, {2, 3}}},
        {grouped, {{0, 2}, {0, 3}}},
        {Options(grouped).grouping(Grouping::Same), {{0, 1}, {2, 3}}},
        {Options().min_overlap(Measure::Iou, 0.3), {{0, 2}}},
        {Options().min_overlap(Measure::OfSmaller, 0.6), {{0, 1}}},
        {Options().filter(odd_sum), {{0, 1}, {0, 3}, {2, 3}}},
        {Options().filter([](auto pair) { return pair.second % 3; }), {{0, 1}, {0, 2}}},
        {Options(grouped).filter(in_batches).margin({1, 2}), {{0, 3}, {1, 2}}},
        {Options().margin({0, 0}).filter([](Pair pair, auto place) { return place.empty() && pair.first; }), {{2, 3}}},
    };
    for (const auto &[options, wanted] : cases) {
        List joined;
        join(boxes, 2, everywhere, options, [&](Pair pair) { joined.push_back(pair); });
        EXPECT_EQ(sorted(joined), wanted);
        EXPECT_EQ(sorted(Index::build(boxes, 2, options).query()), wanted);
    }
    EXPECT_EQ(Index::build(boxes, 2).margin(), (Numbers{0, 0}));
    EXPECT_EQ(Index::build(boxes, 2, cases[1].first).boundary(), Boundary::HalfOpen);
    EXPECT_EQ(Index::build(boxes, 2, cases[3].first).strategy(), Strategy::Paper);
}

TEST(Rules, AFilterSeesEachPairOnceAndMayShrinkItsPlace) {
    const Numbers boxes = scatter(1, 500, 3);
    List asked, wanted;
    const Index index = Index::build(boxes, 3, Options().filter([&](Pair pair, Span<double> place) {
        asked.push_back(pair);
        std::copy_n(place.begin(), 3, place.begin() + 3);
        return true;
    }));
    ASSERT_EQ(sorted(asked), brute_force(boxes, boxes, 3, {0, 0, 0, 99, 99, 99}, false));
    for (Pair pair : sorted(asked)) {
        if (std::max(boxes[6 * pair.first + 2], boxes[6 * pair.second + 2]) >= 7) wanted.push_back(pair);
    }
    EXPECT_EQ(sorted(index.query({0, 0, 7, 99, 99, 99})), wanted);
}

TEST(Rules, AFilterMayCancelThrowOrReplaceItsOptions) {
    const Numbers boxes = equal(1500);
    const Index empty = Index::build({}, 2, Options().filter(odd_sum));
    const std::function<void(const Options &)> calls[] = {
        [&](const Options &options) { Index::build(boxes, 2, options); },
        [&](const Options &options) { Index::build_between(boxes, boxes, 2, options); },
        [&](const Options &options) { join(boxes, 2, everywhere, options, [](Pair) {}); },
        [&](const Options &options) { join_between(boxes, boxes, 2, everywhere, options, [](Pair) {}); },
        [&](const Options &options) { (void)empty.update(Set::A, first_ids(1500), boxes, {}, options); },
    };
    for (const auto &call : calls) {
        int asked = 0;
        expect_error(BOXPAIRS_ERROR_CANCELLED, "cancel",
                     [&] { call(Options().filter([&](Candidates) { return ++asked < 0; })); });
        EXPECT_THROW(call(Options().filter([&](Pair) -> bool { throw Thrown{++asked}; })), Thrown);
        Options options;
        options.filter([&, own = Ids{1}](Candidates) {
            options = {};
            asked++;
            return own[0] == 0;
        });
        EXPECT_THROW(call(options), Error);
        EXPECT_EQ(asked, 3);
    }
}

TEST(Rules, BadOnesAreNamed) {
    auto refused = [](const std::string &words, const Options &options) {
        expect_refusal(words, [&] { Index::build(equal(3), 2, options); });
    };
    refused("margin is one finite number", Options().margin({1, -1}));
    refused("margin is one finite number", Options().margin(Numbers(40)));
    refused("margin", Options().margin({1}));
    refused("margin", Options().margin({1, 1}).min_overlap(Measure::Iou, 0.5));
    refused("groups", Options().groups(Set::A, {}));
    refused("strategy", Options().filter(odd_sum).strategy(Strategy::Guaranteed));
    refused("no such grouping", Options().grouping(Grouping{7}));
    refused("min_overlap", Options().min_overlap(Measure::Iou, 0));
    refused("min_overlap", Options().min_overlap(Measure{7}, 1));
    refused("place", Options().filter([](Candidates given) { given.places[0] = not_a_number; }));
    expect_refusal("no such set", [] { Options().groups(Set{7}, {}); });
    expect_refusal("-1 is out of range", [] { Options().groups(Set::A, std::vector{0, -1}); });
    expect_refusal("4294967296 is out of range", [] { Options().groups(Set::A, std::array{1ull << 32}); });
}

TEST(EachBox, HasItsPartnersCountAndCluster) {
    const auto options = Options().groups(Set::A, {1, 2}).groups(Set::B, {2, 2, 1}).grouping(Grouping::Same);
    const Index index = Index::build_between(equal(2), equal(3), 2, options);
    EXPECT_EQ(index.partners(Set::B, 2), Ids{0});
    EXPECT_EQ(index.pair_counts(Set::A), (Ids{1, 2}));
    EXPECT_EQ(index.clusters(), (Ids{0, 1, 1, 1, 0}));
    EXPECT_EQ(index.pair_counts(Set::B, {5, 5, 6, 6}), Ids(3));
    EXPECT_EQ(index.clusters({5, 5, 6, 6}), first_ids(5));
    EXPECT_EQ(sorted(Index::build(equal(300), 2).partners(Set::A, 299)), first_ids(299));
    EXPECT_EQ(Index::build({}, 2).clusters(), Ids());
    expect_refusal("no box 2 in a set of 2", [&] { index.partners(Set::A, 2); });
    expect_refusal("no such set", [] { Index::build({}, 2).pair_counts(Set::B); });
}

TEST(Edits, EveryVersionEqualsBruteForce) {
    Numbers boxes = scatter(1, 100, 2, 30);
    const Numbers moves = scatter(2, 90, 2, 30);
    auto wanted = [&] { return brute_force(boxes, boxes, 2, {0, 0, 99, 99}, false); };
    std::vector<std::pair<Index, List>> versions;
    versions.emplace_back(Index::build(boxes, 2), wanted());
    for (std::uint32_t step = 0; step < 90; step++) {
        const Index &last = versions.back().first;
        const bool adds = step % 3 == 0, removes = step % 3 == 1;
        const auto id = static_cast<std::uint32_t>(adds ? last.box_count() : step * 7 % 100);
        const Numbers box = removes ? Numbers{-1, -1, -1, -1} : Numbers(&moves[4 * step], &moves[4 * step] + 4);
        boxes.resize(boxes.size() + 4 * adds);
        std::copy(box.begin(), box.end(), &boxes[4 * id]);
        versions.emplace_back(removes ? last.update(Set::A, {}, {}, {id}) : last.update(Set::A, {id}, box), wanted());
    }
    const Index last = std::move(versions.back().first);
    EXPECT_TRUE(last.guarantee() == Guarantee::Levels && last.skipped_count() == 30 && !last.get_box(Set::A, 7));
    versions.back().first = last.compact();
    for (const auto &[index, pairs] : versions) EXPECT_EQ(sorted(index.query()), pairs);
}

TEST(Edits, TakeGroupsAndAFilter) {
    const auto options = Options().filter(odd_sum);
    Index index = Index::build({}, 2, Options(options).groups(Set::A, {}));
    index = index.update(Set::A, std::vector{0, 1, 2}, equal(3), {}, Options(options).groups(Set::A, {5, 5, 6}));
    EXPECT_EQ(index.query(), (List{{1, 2}}));
    expect_refusal("groups", [&] { (void)index.update(Set::A, {0}, equal(1), {}, options); });
}

TEST(Edits, MayBeMadeInsideAVisitor) {
    Index index = Index::build(equal(100), 2);
    std::size_t seen = 0;
    index.visit(everywhere, [&](Pair pair) {
        seen++;
        if (index.get_box(Set::A, pair.second)) index = index.update(Set::A, {}, {}, {pair.second});
    });
    EXPECT_TRUE(seen == 4950 && index.skipped_count() == 99 && index.count() == 0);
}

TEST(Edits, BadOnesAreNamed) {
    const Index index = Index::build(equal(3), 2);
    expect_refusal("2 ids for 1 boxes", [&] { (void)index.update(Set::A, {0, 1}, equal(1)); });
    expect_refusal("44", [&] { (void)index.update(Set::A, {44}, equal(1)); });
    expect_refusal("no such set", [&] { (void)index.update(Set::B, {}, {}); });
    expect_error(BOXPAIRS_ERROR_INVALID_BOX, "box 2", [&] { (void)index.update(Set::A, {2}, {1, 1, 0, 0}); });
}
