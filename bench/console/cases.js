// What is timed. Each case takes the steps in `from`, then times `step`; see stopwatch.js.

const LISTS = [
  {
    name: "Clients",
    operation: "list_clients",
    query: { grouped: true },
    searches: ["acme", "harbour gateway 9", "no such thing"],
  },
  { name: "Activity", operation: "list_flows", searches: ["acme", "not_registered"] },
  { name: "Audit", operation: "list_audit", searches: ["client.add"] },
];

const elsewhere = [{ go: "#/users" }, { rows: 2 }];

async function casesOf(admin, { name, operation, query, searches }) {
  const count = async (search) =>
    (await admin(operation, { query: { ...query, search, limit: 1 } })).total;
  const rows = await count();
  const open = [{ go: `#/${name.toLowerCase()}` }, { rows }];
  const within = (title, step) => ({ title: `${name}: ${title}`, from: [elsewhere, open], step });

  const cases = [
    { title: `${name}: open`, from: [elsewhere], step: open },
    within("open a row", [
      { click: "[role=row][aria-selected]" },
      { rows, shows: "[aria-label=Details]" },
    ]),
    within("scroll to the middle", [{ scroll: 0.5 }, { rows }]),
    within("scroll to the end", [{ scroll: 1 }, { rows }]),
  ];
  for (const search of searches) {
    cases.push(within(`search \`${search}\``, [{ search }, { rows: await count(search) }]));
  }
  return cases;
}

export async function everyCase(admin) {
  const overview = [{ go: "#/overview" }, { shows: "main article" }];
  const lists = await Promise.all(LISTS.map((list) => casesOf(admin, list)));
  return [{ title: "Overview: open", from: [elsewhere], step: overview }, ...lists.flat()];
}
