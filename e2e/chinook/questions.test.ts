import { avg, coalesce, count, desc, has, max, min, outer, sum, when } from '@rerio/core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { enginesOf, hasChinook, isMysql57, useDatabase } from '../harness/index.js';
import { collect, walkPages } from '../queries/support/checks.js';
import { column, revenue, table } from './answers.js';
import {
  Album,
  Artist,
  Customer,
  chinookModels,
  Employee,
  Genre,
  Invoice,
  InvoiceLine,
  Playlist,
  Track,
} from './models.js';
import { kindsWithDriver, openChinook } from './questions-driver.js';
import { REPORTS, SPELLINGS } from './reports.js';

// Each question is asked through Rerio, and in SQL.
const QUESTIONS = {
  'the ten longest tracks': [
    () => table(Track.query().orderBy('-milliseconds').limit(10).values('name', 'milliseconds')),
    'SELECT Name, Milliseconds FROM Track ORDER BY Milliseconds DESC, TrackId LIMIT 10',
  ],
  'customers in Brazil or Canada with no company': [
    () => column(Customer.where(Customer.COUNTRY.in(['Brazil', 'Canada']), { company: null }).pluck('email')),
    "SELECT Email FROM Customer WHERE Country IN ('Brazil', 'Canada') AND Company IS NULL ORDER BY CustomerId",
  ],
  'customers outside California, those with no state included': [
    () => column(Customer.query().exclude({ state: 'CA' }).pluck('id')),
    "SELECT CustomerId FROM Customer WHERE State <> 'CA' OR State IS NULL ORDER BY CustomerId",
  ],
  'tracks with a percent sign in their name': [
    () => column(Track.where(Track.NAME.contains('%')).pluck('name')),
    "SELECT Name FROM Track WHERE Name LIKE '%!%%' ESCAPE '!' ORDER BY TrackId",
  ],
  'albums that say live, in any case': [
    () => column(Album.where(Album.TITLE.icontains('LIVE')).pluck('title')),
    "SELECT Title FROM Album WHERE lower(Title) LIKE '%live%' ORDER BY AlbumId",
  ],
  'invoices of two days, both ends included': [
    () =>
      table(
        Invoice.where(Invoice.INVOICE_DATE.between('2021-01-02T00:00:00Z', '2021-02-01T00:00:00Z')).values(
          'id',
          'total',
        ),
      ),
    `SELECT InvoiceId, Total FROM Invoice
     WHERE InvoiceDate BETWEEN '2021-01-02 00:00:00' AND '2021-02-01 00:00:00' ORDER BY InvoiceId`,
  ],
  'the countries that were billed': [
    () => column(Invoice.query().distinct().orderBy('billingCountry').pluck('billingCountry')),
    'SELECT DISTINCT BillingCountry FROM Invoice ORDER BY BillingCountry',
  ],
  'jazz tracks with their album and artist': [
    () =>
      table(
        Track.where({ genre: has({ name: 'Jazz' }) })
          .orderBy('album.artist.name', 'name')
          .values('name', 'album.title', 'album.artist.name'),
      ),
    `SELECT t.Name, al.Title, ar.Name FROM Track t JOIN Genre g ON g.GenreId = t.GenreId
     JOIN Album al ON al.AlbumId = t.AlbumId JOIN Artist ar ON ar.ArtistId = al.ArtistId
     WHERE g.Name = 'Jazz' ORDER BY ar.Name, t.Name, t.TrackId`,
  ],
  "each employee's manager, and that one's": [
    async () =>
      (await Employee.query().include('manager.manager').all()).map(({ lastName, manager }) => [
        lastName,
        manager?.lastName ?? null,
        manager?.manager?.lastName ?? null,
      ]),
    `SELECT e.LastName, m.LastName, top.LastName FROM Employee e LEFT JOIN Employee m ON m.EmployeeId = e.ReportsTo
     LEFT JOIN Employee top ON top.EmployeeId = m.ReportsTo ORDER BY e.EmployeeId`,
  ],
  'employees hired before their manager': [
    () => column(Employee.where({ manager: Employee.HIRE_DATE.gt(outer(Employee.HIRE_DATE)) }).pluck('lastName')),
    `SELECT e.LastName FROM Employee e JOIN Employee m ON m.EmployeeId = e.ReportsTo
     WHERE e.HireDate < m.HireDate ORDER BY e.EmployeeId`,
  ],
  'artists with no album': [
    () => column(Artist.where({ albums: null }).pluck('id')),
    `SELECT ar.ArtistId FROM Artist ar LEFT JOIN Album al ON al.ArtistId = ar.ArtistId
     WHERE al.AlbumId IS NULL ORDER BY ar.ArtistId`,
  ],
  'customers who bought blues': [
    () =>
      column(
        Customer.where({ invoices: has({ lines: has({ track: has({ genre: Genre.NAME.eq('Blues') }) }) }) }).pluck(
          'id',
        ),
      ),
    `SELECT DISTINCT i.CustomerId FROM Invoice i JOIN InvoiceLine l ON l.InvoiceId = i.InvoiceId
     JOIN Track t ON t.TrackId = l.TrackId JOIN Genre g ON g.GenreId = t.GenreId
     WHERE g.Name = 'Blues' ORDER BY i.CustomerId`,
  ],
  'how many tracks were never sold': [
    async () => [[await Track.where(Track.ID.notIn(InvoiceLine.query().select('trackId'))).count()]],
    'SELECT count(*) FROM Track t LEFT JOIN InvoiceLine l ON l.TrackId = t.TrackId WHERE l.TrackId IS NULL',
  ],
  'the length of the tracks on either playlist named Music, each counted once': [
    async () => [[await Track.where({ playlists: Playlist.NAME.eq('Music') }).sum('milliseconds')]],
    `SELECT sum(Milliseconds) FROM Track WHERE TrackId IN
     (SELECT pt.TrackId FROM PlaylistTrack pt JOIN Playlist p ON p.PlaylistId = pt.PlaylistId WHERE p.Name = 'Music')`,
  ],
  'invoices above three times the mean': [
    () => column(Invoice.where(Invoice.TOTAL.gt(Invoice.query().select(avg('total').times(3)))).pluck('id')),
    'SELECT InvoiceId FROM Invoice WHERE Total > 3 * (SELECT avg(Total) FROM Invoice) ORDER BY InvoiceId',
  ],
  'totals over all invoices': [
    () =>
      table(
        Invoice.query().values({
          all: count(),
          buyers: count('customerId', { distinct: true }),
          sum: sum('total'),
          least: min('total'),
          most: max('total'),
          mean: avg('total'),
        }),
      ),
    'SELECT count(*), count(DISTINCT CustomerId), sum(Total), min(Total), max(Total), avg(Total) FROM Invoice',
  ],
  'countries with more than 20 invoices': [
    () =>
      table(
        Invoice.query()
          .groupBy('billingCountry')
          .having(count().gt(20))
          .orderBy(sum('total').desc())
          .values({ country: 'billingCountry', invoices: count(), total: sum('total') }),
      ),
    `SELECT BillingCountry, count(*), sum(Total) FROM Invoice
     GROUP BY BillingCountry HAVING count(*) > 20 ORDER BY sum(Total) DESC`,
  ],
  'the five artists who earn most': [
    () =>
      table(
        InvoiceLine.query()
          .groupBy('track.album.artist.name')
          .orderBy(desc(revenue()))
          .limit(5)
          .values({ artist: 'track.album.artist.name', revenue: revenue() }),
      ),
    `SELECT ar.Name, sum(l.UnitPrice * l.Quantity) FROM InvoiceLine l JOIN Track t ON t.TrackId = l.TrackId
     JOIN Album al ON al.AlbumId = t.AlbumId JOIN Artist ar ON ar.ArtistId = al.ArtistId
     GROUP BY ar.Name ORDER BY 2 DESC LIMIT 5`,
  ],
  'sales by agent and country': [
    () =>
      table(
        Invoice.query()
          .groupBy('customer.supportRep.lastName', 'billingCountry')
          .orderBy('customer.supportRep.lastName', 'billingCountry')
          .values({ agent: 'customer.supportRep.lastName', country: 'billingCountry', total: sum('total') }),
      ),
    `SELECT e.LastName, i.BillingCountry, sum(i.Total) FROM Invoice i JOIN Customer c ON c.CustomerId = i.CustomerId
     JOIN Employee e ON e.EmployeeId = c.SupportRepId GROUP BY e.LastName, i.BillingCountry ORDER BY 1, 2`,
  ],
  'tracks by length class': [
    () => {
      const length = when(Track.MILLISECONDS.lt(120_000), 'brief')
        .when(Track.MILLISECONDS.lt(360_000), 'usual')
        .otherwise('long');
      return table(
        Track.query()
          .groupBy(length)
          .orderBy(length)
          .values({ length, tracks: count(), credited: count('composer') }),
      );
    },
    `SELECT CASE WHEN Milliseconds < 120000 THEN 'brief' WHEN Milliseconds < 360000 THEN 'usual' ELSE 'long' END,
     count(*), count(Composer) FROM Track GROUP BY 1 ORDER BY 1`,
  ],
  'customers by company, with private ones last': [
    () =>
      column(
        Customer.query()
          .orderBy(Customer.COMPANY.asc({ nulls: 'last' }))
          .limit(15)
          .pluck(coalesce(Customer.COMPANY, Customer.EMAIL)),
      ),
    'SELECT coalesce(Company, Email) FROM Customer ORDER BY Company IS NULL, Company, CustomerId LIMIT 15',
  ],
  'playlists by their number of tracks': [
    async () =>
      (await Playlist.query().withCount('tracks').orderBy('-tracksCount').all()).map((list) => [
        list.id,
        list.tracksCount,
      ]),
    `SELECT p.PlaylistId, count(pt.TrackId) FROM Playlist p LEFT JOIN PlaylistTrack pt ON pt.PlaylistId = p.PlaylistId
     GROUP BY p.PlaylistId ORDER BY 2 DESC, 1`,
  ],
  'what each customer has spent': [
    () =>
      table(
        Customer.query().values({ id: 'id', spent: Invoice.where({ customerId: Customer.ID }).select(sum('total')) }),
      ),
    'SELECT CustomerId, sum(Total) FROM Invoice GROUP BY CustomerId ORDER BY CustomerId',
  ],
  'the two longest tracks of each album': [
    async () => {
      const albums = await Album.query()
        .include('tracks', (tracks) => tracks.orderBy('-milliseconds').limit(2))
        .all();
      return albums.flatMap((album) => album.tracks.map((track) => [album.id, track.id]));
    },
    `SELECT AlbumId, TrackId FROM Track t WHERE 2 > (SELECT count(*) FROM Track o WHERE o.AlbumId = t.AlbumId
       AND (o.Milliseconds > t.Milliseconds OR o.Milliseconds = t.Milliseconds AND o.TrackId < t.TrackId))
     ORDER BY AlbumId, Milliseconds DESC, TrackId`,
  ],
  "each customer's latest invoice, with its lines and their tracks": [
    async () => {
      const latest = (invoices) => invoices.orderBy('-invoiceDate').limit(1).include('lines.track');
      const customers = await Customer.query().include('invoices', latest).all();
      return customers.flatMap(({ id, invoices }) =>
        invoices[0].lines.map((line) => [id, invoices[0].id, line.track.name]),
      );
    },
    `SELECT i.CustomerId, i.InvoiceId, t.Name FROM Invoice i JOIN InvoiceLine l ON l.InvoiceId = i.InvoiceId
     JOIN Track t ON t.TrackId = l.TrackId
     WHERE i.InvoiceDate = (SELECT max(InvoiceDate) FROM Invoice o WHERE o.CustomerId = i.CustomerId)
     ORDER BY i.CustomerId, l.InvoiceLineId`,
  ],
  'the largest file of each playlist': [
    async () => {
      const lists = await Playlist.query()
        .include('tracks', (tracks) => tracks.orderBy('-bytes').limit(1))
        .all();
      return lists.map((list) => [list.id, list.tracks[0]?.bytes ?? null]);
    },
    `SELECT p.PlaylistId, max(t.Bytes) FROM Playlist p LEFT JOIN PlaylistTrack pt ON pt.PlaylistId = p.PlaylistId
     LEFT JOIN Track t ON t.TrackId = pt.TrackId GROUP BY p.PlaylistId ORDER BY p.PlaylistId`,
  ],
  'the tracks of one playlist': [
    async () => table((await Playlist.get(16)).related('tracks').orderBy('name').values('name', 'album.title')),
    `SELECT t.Name, al.Title FROM PlaylistTrack pt JOIN Track t ON t.TrackId = pt.TrackId
     JOIN Album al ON al.AlbumId = t.AlbumId WHERE pt.PlaylistId = 16 ORDER BY t.Name, t.TrackId`,
  ],
  'the third page of rock tracks, and their number': [
    async () => {
      const { items, total } = await Track.where({ genre: 1 }).orderBy('name').paginate({ page: 3, size: 25 });
      return items.map((track) => [track.id, total]);
    },
    `SELECT TrackId, (SELECT count(*) FROM Track WHERE GenreId = 1) FROM Track WHERE GenreId = 1
     ORDER BY Name, TrackId LIMIT 25 OFFSET 50`,
  ],
  'every track by composer, in cursor pages': [
    async () =>
      (await walkPages(Track.query().orderBy('composer', '-unitPrice'), 250)).flat().map((track) => [track.id]),
    'SELECT TrackId FROM Track ORDER BY Composer IS NOT NULL, Composer, UnitPrice DESC, TrackId',
  ],
  'every invoice from the latest, in cursor pages': [
    async () => (await walkPages(Invoice.query().orderBy('-invoiceDate'), 7)).flat().map((invoice) => [invoice.id]),
    'SELECT InvoiceId FROM Invoice ORDER BY InvoiceDate DESC, InvoiceId',
  ],
  'every sale with its buyer, streamed': [
    async () =>
      (await collect(InvoiceLine.query().include('invoice.customer').stream())).map((line) => [
        line.id,
        line.unitPrice,
        line.invoice.customer.lastName,
      ]),
    `SELECT l.InvoiceLineId, l.UnitPrice, c.LastName FROM InvoiceLine l JOIN Invoice i ON i.InvoiceId = l.InvoiceId
     JOIN Customer c ON c.CustomerId = i.CustomerId ORDER BY l.InvoiceLineId`,
  ],
};

/** Drivers give a number as text or as a double, and SQLite sums money in doubles. */
const comparable = (rows) =>
  rows.map((row) => row.map((value) => (/^-?\d+(\.\d+)?$/.test(String(value)) ? Number(value).toFixed(5) : value)));

describe.skipIf(!hasChinook).each(enginesOf(...kindsWithDriver))('$name', (engine) => {
  const store = useDatabase(engine, chinookModels, { createTables: false });
  let driver;
  beforeAll(async () => {
    driver = await openChinook(store);
  });
  afterAll(() => driver?.close());

  // MySQL 5.7 has neither windows nor recursion.
  const questions = isMysql57(engine) ? QUESTIONS : { ...QUESTIONS, ...REPORTS };
  test.each(Object.entries(questions))('%s', async (_, [ask, text]) => {
    const expected = await driver.rows(typeof text === 'function' ? text(SPELLINGS[engine.kind]) : text);
    expect(expected).not.toEqual([]);
    expect(comparable(await ask())).toEqual(comparable(expected));
  });
});
