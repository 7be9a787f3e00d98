import { expect, it } from 'vitest';
import { splitFrontMatter } from '../../../src/exchange/files/front-matter.ts';

it('splits front matter from the body', async () => {
  expect(await splitFrontMatter('---\ntitle: Plan\ndate: 2024-01-02\n---\nBody')).toEqual({
    data: { title: 'Plan', date: '2024-01-02' },
    body: 'Body',
  });
});

it('keeps a block that is no YAML mapping as text', async () => {
  const ruled = '---\nJust a paragraph\n---\nMore';
  expect(await splitFrontMatter(ruled)).toEqual({ data: {}, body: ruled });
  const broken = '---\ntitle: [open\n---\nMore';
  expect(await splitFrontMatter(broken)).toMatchObject({
    body: broken,
    problem: expect.stringContaining('not valid YAML'),
  });
});
