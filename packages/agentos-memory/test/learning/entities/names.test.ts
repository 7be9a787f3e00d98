import { expect, it } from 'vitest';
import { namesIn } from '../../../src/learning/entities/names.ts';

const sure = (text) => namesIn(text).flatMap(({ label, type }) => (type ? `${type} ${label}` : []));

it.each([
  ['Priya Raman works at Acme in Lisbon.', 'person Priya Raman; organization Acme; place Lisbon'],
  ['Yesterday I met Oyelaran and Thandiwe.', 'person Oyelaran; person Thandiwe'],
  ['Ina lives in Tromsø', 'person Ina; place Tromsø'],
  ["My sister Zofia's flight to Gdańsk is late", 'person Zofia; place Gdańsk'],
  ['Dr. Okafor left the University of Lagos', 'person Okafor; organization University of Lagos'],
  ['We signed with Northwind Labs for Project Atlas', 'organization Northwind Labs; project Atlas'],
  [
    'The Borealis launch slipped, says Tom from Globex.',
    'project Borealis; person Tom; concept Globex',
  ],
  ['Leaving New York for Lake Tahoe was easy', 'place New York; place Lake Tahoe'],
  ['It has not met Weaviate yet.', 'concept Weaviate'],
  ['Ask Pinecone first, since Postgres wants a password.', 'concept Pinecone; concept Postgres'],
  ['Hey Mel! Emily V. Gordon called.', 'person Mel; person Emily V. Gordon'],
])('finds the names in %s', (text, names) => {
  expect(sure(text).join('; ')).toBe(names);
});

it.each([
  'Thanks! Honestly, I think Monday in March works. Will you come? Mark it down.',
  'I love Italian food with Parmesan cheese, and work on Fridays.',
  'Run `open Paris` on\n```\nconst Alice = new London();\n```\nor see https://example.com/Berlin',
  '## Working With Project Managers\n1. **Central Park**: walk\n- Victoria Station: wait',
  'I am reading "Emma in Paris" and editing Anna.tsx, which calls Julia().',
  'Each takes 5 ms. Round trips are counted.',
  'Tests said no. Everyone wants the API fixed at ASAP speed.',
])('finds none in %s', (text) => {
  expect(sure(text)).toEqual([]);
});

it.each(['A', 'Ab ', 'a/', '**', '"', ' ', '- '])('gets through a long run of %j', (piece) => {
  expect(sure(piece.repeat(100_000))).toEqual([]);
});
