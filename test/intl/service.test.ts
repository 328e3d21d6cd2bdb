import { expect, onTestFinished, test } from "vitest";
import { OutgoingDirectory, ServiceDirectory } from "zirconia";
import { createLookupServer, LookupProtocol, LookupStatus } from "zirconia/intl";
import { compiled, runNode } from "../support/programs.js";

const catalogues = [
  {
    locale_id: "en",
    messages: { 1: "Hello", 2: "{who} {on} {day, date, ::yyyy}", 5: "é".repeat(32_736), 6: "é".repeat(33_000) },
  },
  { locale_id: "fr", source_locale_id: "en", messages: { 1: "Bonjour" } },
  {
    locale_id: "fr",
    plurals: { 3: { one: "%s jour", other: "%s jours" } },
    arrays: { 4: ["a", "b"], 7: Array(5000).fill("") },
  },
];

function connect() {
  const outgoing = new OutgoingDirectory();
  outgoing.addProtocol(LookupProtocol, createLookupServer({ catalogues }).value);
  const svc = new ServiceDirectory(outgoing.open("svc"));
  const client = svc.connect(LookupProtocol);
  onTestFinished(() => {
    for (const each of [client.$, svc, outgoing]) each.close();
  });
  return client;
}

const text = (value) => ({ ok: true, value: { text: value } });
const localeIds = ["fr-CA"];

test("one connection serves any number of users", async () => {
  expect(LookupProtocol.discoverableName).toBe("zirconia.intl.Lookup");
  const client = connect();
  for (let user = 0; user < 70; user++) {
    expect(await client.getString({ localeIds: [`en-x-u${user}`], id: 1n })).toEqual(text("Hello"));
    expect(await client.getString({ localeIds, id: 1n })).toEqual(text("Bonjour"));
  }
  expect(await client.getStringArray({ localeIds, id: 4n })).toEqual({ ok: true, value: { items: ["a", "b"] } });
});

test("every kind of value reaches the message", async () => {
  const client = connect();
  const named = [
    { name: "who", value: { kind: "text", value: "Ada" } },
    { name: "on", value: { kind: "boolean", value: true } },
    { name: "day", value: { kind: "date", value: Date.UTC(2020, 5) } },
  ];
  expect(await client.format({ localeIds, id: 2n, values: { named } })).toEqual(text("Ada true 2020"));
  const values = { positional: [{ kind: "integer", value: 2n }] };
  expect(await client.format({ localeIds, id: 3n, values })).toEqual(text("2 jours"));
  const count = [{ name: "count", value: { kind: "number", value: 1 } }];
  expect(await client.format({ localeIds, id: 3n, values: { ...values, named: count } })).toEqual(text("2 jour"));
});

test("failures are statuses, and leave the connection open", async () => {
  const client = connect();
  const replies = await Promise.all([
    client.getString({ localeIds, id: 99n }),
    client.format({ localeIds, id: 2n, values: {} }),
    client.getString({ localeIds: ["ja"], id: 1n }),
    client.getString({ localeIds, id: 6n }),
    client.getStringArray({ localeIds, id: 7n }),
  ]);
  expect(replies).toEqual([1, 2, 111, 111, 111].map((error) => ({ ok: false, error })));
  expect(await client.getString({ localeIds, id: 5n })).toEqual(text("é".repeat(32_736)));
});

test("a server without data is not made", () => {
  expect(createLookupServer().error).toBe(LookupStatus.INTERNAL);
});

test.each([
  ["es-MX", "¡Hola, Ada! Tienes 3 mensajes nuevos. Tu computadora te desea un buen día."],
  ["ru fr", "Привет, Ada! У вас 3 новых сообщения. Votre ordinateur vous souhaite une bonne journée."],
  ["ja", "Hello, Ada! You have 3 new messages. Your computer wishes you a good day."],
])("the greeter example greets %s", async (locales, greeting) => {
  const { stdout: output } = await runNode([compiled("examples/localized-greeter/main.ts"), ...locales.split(" ")]);
  expect(output).toBe(`direct:  ${greeting}\nservice: ${greeting}\n`);
});
