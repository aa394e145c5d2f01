// Reports, rankings and trees: each asked through Rerio with no SQL of its own, and in SQL.
import {
  ancestors,
  avg,
  concat,
  constant,
  count,
  denseRank,
  descendants,
  except,
  exists,
  firstValue,
  intersect,
  lag,
  max,
  ntile,
  or,
  outer,
  rank,
  rowNumber,
  scalar,
  stringAgg,
  sum,
  union,
  unionAll,
} from '@rerio/core';
import { walkPages } from '../queries/support/checks.js';
import { column, revenue, table } from './answers.js';
import { Album, Artist, Customer, Employee, Genre, Invoice, InvoiceLine, PlaylistTrack, Track } from './models.js';

/** What each engine spells in its own way. Every invoice is dated at midnight UTC, which in New York is the day before. */
export const SPELLINGS = {
  sqlite: {
    newYorkMonth: "strftime('%Y-%m-01', InvoiceDate, '-5 hours')",
    year: (date) => `CAST(strftime('%Y', ${date}) AS integer)`,
    weekday: "(strftime('%w', InvoiceDate) + 6) % 7 + 1",
    days: (later, earlier) => `CAST(julianday(${later}) - julianday(${earlier}) AS integer)`,
    fullName: (row) => `${row}.FirstName || ' ' || ${row}.LastName`,
    list: (value) => `group_concat(${value}, ', ' ORDER BY ${value})`,
  },
  postgres: {
    newYorkMonth: "to_char(InvoiceDate AT TIME ZONE 'UTC' AT TIME ZONE 'America/New_York', 'YYYY-MM-01')",
    year: (date) => `extract(year FROM ${date})`,
    weekday: 'extract(isodow FROM InvoiceDate)',
    days: (later, earlier) => `extract(day FROM ${later} - ${earlier})`,
    fullName: (row) => `${row}.FirstName || ' ' || ${row}.LastName`,
    list: (value) => `string_agg(${value}, ', ' ORDER BY ${value})`,
  },
  mysql: {
    newYorkMonth: "date_format(InvoiceDate - INTERVAL 5 HOUR, '%Y-%m-01')",
    year: (date) => `year(${date})`,
    weekday: 'weekday(InvoiceDate) + 1',
    days: (later, earlier) => `datediff(${later}, ${earlier})`,
    fullName: (row) => `concat(${row}.FirstName, ' ', ${row}.LastName)`,
    list: (value) => `group_concat(${value} ORDER BY ${value} SEPARATOR ', ')`,
  },
};

const month = () => Invoice.INVOICE_DATE.truncate('month', { zone: 'America/New_York' });
const year = () => Invoice.INVOICE_DATE.part('year');
const invoices = () => Invoice.where(Invoice.CUSTOMER_ID.eq(Customer.ID));
const spending = () =>
  Invoice.query()
    .groupBy('customerId')
    .derive({ customerId: 'customerId', spent: sum('total') });
const buyersOf = (genre) =>
  InvoiceLine.where({ track: Track.GENRE_ID.in(Genre.where({ name: genre })) }).derive({ id: 'invoice.customerId' });
const buyersSql = (genre) => `SELECT i.CustomerId FROM Invoice i JOIN InvoiceLine l ON l.InvoiceId = i.InvoiceId
  JOIN Track t ON t.TrackId = l.TrackId JOIN Genre g ON g.GenreId = t.GenreId WHERE g.Name = '${genre}'`;
const BELOW = `WITH RECURSIVE below (boss, id) AS (SELECT EmployeeId, EmployeeId FROM Employee
  UNION ALL SELECT b.boss, e.EmployeeId FROM below b JOIN Employee e ON e.ReportsTo = b.id)`;

export const REPORTS = {
  'revenue by month in New York': [
    () =>
      table(
        Invoice.query()
          .groupBy(month())
          .orderBy('month')
          .values({ month: month(), revenue: sum('total') }),
      ),
    ({ newYorkMonth }) => `SELECT ${newYorkMonth}, sum(Total) FROM Invoice GROUP BY 1 ORDER BY 1`,
  ],
  'the running total of those months': [
    () => {
      const Months = Invoice.query()
        .groupBy(month())
        .derive({ month: month(), revenue: sum('total') });
      return table(Months.query().values({ month: 'month', sofar: sum('revenue').over({ orderBy: 'month' }) }));
    },
    ({ newYorkMonth }) => `SELECT m, sum(r) OVER (ORDER BY m)
      FROM (SELECT ${newYorkMonth} AS m, sum(Total) AS r FROM Invoice GROUP BY 1) AS months ORDER BY m`,
  ],
  'revenue by year, and its change': [
    () => {
      const change = Invoice.TOTAL.sum().minus(lag(Invoice.TOTAL.sum()).over({ orderBy: year() }));
      return table(Invoice.query().groupBy(year()).values({ year: year(), change }));
    },
    ({ year }) => `SELECT y, r - lag(r) OVER (ORDER BY y)
      FROM (SELECT ${year('InvoiceDate')} AS y, sum(Total) AS r FROM Invoice GROUP BY 1) AS years ORDER BY y`,
  ],
  'invoices by weekday, and those from the USA': [
    () => {
      const weekday = Invoice.INVOICE_DATE.part('weekday');
      const american = sum('total', { where: Invoice.BILLING_COUNTRY.eq('USA') });
      return table(Invoice.query().groupBy(weekday).values({ weekday, invoices: count(), american }));
    },
    ({ weekday }) => `SELECT ${weekday}, count(*), sum(CASE WHEN BillingCountry = 'USA' THEN Total END)
      FROM Invoice GROUP BY 1 ORDER BY 1`,
  ],
  "each customer's running total": [
    async () => {
      const sofar = sum('total').over({ partitionBy: 'customerId', orderBy: ['invoiceDate', 'id'] });
      return (await walkPages(Invoice.query().annotate({ sofar }), 150)).flat().map((row) => [row.id, row.sofar]);
    },
    'SELECT InvoiceId, sum(Total) OVER (PARTITION BY CustomerId ORDER BY InvoiceDate, InvoiceId) FROM Invoice ORDER BY InvoiceId',
  ],
  'the mean of each invoice and the two before it': [
    () =>
      column(
        Invoice.query().pluck(
          avg('total')
            .over({ orderBy: 'id', rows: [-2, 0] })
            .round(3),
        ),
      ),
    'SELECT round(avg(Total) OVER (ORDER BY InvoiceId ROWS 2 PRECEDING), 3) FROM Invoice ORDER BY InvoiceId',
  ],
  "the days since each customer's invoice before": [
    () => {
      const before = lag(Invoice.INVOICE_DATE).over({ partitionBy: 'customerId', orderBy: 'invoiceDate' });
      return column(Invoice.query().pluck(Invoice.INVOICE_DATE.since(before, 'days')));
    },
    ({ days }) => `SELECT ${days('InvoiceDate', 'lag(InvoiceDate) OVER (PARTITION BY CustomerId ORDER BY InvoiceDate)')}
      FROM Invoice ORDER BY InvoiceId`,
  ],
  'the three longest tracks of each genre': [
    () => {
      const place = rank().over({ partitionBy: 'genreId', orderBy: '-milliseconds' });
      const Ranked = Track.query().derive({ id: 'id', genre: 'genre.name', name: 'name', place });
      return table(Ranked.where(Ranked.PLACE.lte(3)).orderBy('genre', 'place').values('genre', 'place', 'name'));
    },
    `SELECT genre, place, name FROM (SELECT t.TrackId, g.Name AS genre, t.Name AS name,
       rank() OVER (PARTITION BY t.GenreId ORDER BY t.Milliseconds DESC) AS place
     FROM Track t LEFT JOIN Genre g ON g.GenreId = t.GenreId) AS ranked WHERE place <= 3 ORDER BY genre, place, TrackId`,
  ],
  'the best-selling track of each genre, where one has sold': [
    () => {
      const Sales = InvoiceLine.query()
        .groupBy('track.genreId', 'trackId')
        .derive({
          genreId: 'track.genreId',
          trackId: 'trackId',
          place: rowNumber().over({ partitionBy: 'track.genreId', orderBy: [revenue().desc(), 'trackId'] }),
        });
      return table(
        Genre.query()
          .leftJoin('best', Sales, (best) => best.GENRE_ID.eq(Genre.ID).and(best.PLACE.eq(1)))
          .leftJoin('track', Track, (track) => track.ID.eq(Sales.TRACK_ID))
          .values('name', 'track.name', 'track.album.artist.name'),
      );
    },
    `SELECT g.Name, t.Name, r.Name FROM Genre g LEFT JOIN Track t ON t.TrackId = (
       SELECT s.TrackId FROM InvoiceLine l JOIN Track s ON s.TrackId = l.TrackId WHERE s.GenreId = g.GenreId
       GROUP BY s.TrackId ORDER BY round(sum(l.UnitPrice * l.Quantity), 2) DESC, s.TrackId LIMIT 1)
     LEFT JOIN Album a ON a.AlbumId = t.AlbumId LEFT JOIN Artist r ON r.ArtistId = a.ArtistId ORDER BY g.GenreId`,
  ],
  'countries ranked by their number of customers': [
    () =>
      table(
        Customer.query()
          .groupBy('country')
          .orderBy('place')
          .values({ country: 'country', place: denseRank().over({ orderBy: count().desc() }) }),
      ),
    'SELECT Country, dense_rank() OVER (ORDER BY count(*) DESC) AS place FROM Customer GROUP BY Country ORDER BY place, Country',
  ],
  'what each quartile of the customers spent': [
    () => {
      const Quartiles = spending()
        .query()
        .derive({ spent: 'spent', part: ntile(4).over({ orderBy: '-spent' }) });
      return table(
        Quartiles.query()
          .groupBy('part')
          .values({ part: 'part', customers: count(), spent: sum('spent') }),
      );
    },
    `SELECT part, count(*), sum(spent) FROM (SELECT sum(Total) AS spent, ntile(4) OVER (ORDER BY sum(Total) DESC) AS part
     FROM Invoice GROUP BY CustomerId) AS parts GROUP BY part ORDER BY part`,
  ],
  'the opening track of the albums of one artist': [
    () => {
      const opener = firstValue('name').over({ partitionBy: 'albumId', orderBy: 'id' });
      const tracks = Track.where({ album: Album.ARTIST_ID.eq(22) });
      return table(tracks.distinct().orderBy('albumId').values({ albumId: 'albumId', opener }));
    },
    `SELECT AlbumId, Name FROM Track WHERE TrackId IN (SELECT min(t.TrackId) FROM Track t
     JOIN Album a ON a.AlbumId = t.AlbumId WHERE a.ArtistId = 22 GROUP BY a.AlbumId) ORDER BY AlbumId`,
  ],
  'the chain of managers above one employee': [
    () => column(ancestors(Employee.where({ lastName: 'King' }), 'manager').pluck('lastName')),
    `${BELOW} SELECT LastName FROM Employee WHERE EmployeeId IN (SELECT boss FROM below
     WHERE boss <> id AND id = (SELECT EmployeeId FROM Employee WHERE LastName = 'King')) ORDER BY EmployeeId`,
  ],
  'how many work below each employee': [
    () => {
      const below = descendants(Employee.where(Employee.ID.eq(outer(Employee.ID))), 'manager');
      return column(Employee.query().pluck(scalar(below.select(count()))));
    },
    `${BELOW} SELECT count(*) - 1 FROM below GROUP BY boss ORDER BY boss`,
  ],
  'the revenue of all who work for the sales manager': [
    async () => {
      const team = descendants(Employee.where({ title: 'Sales Manager' }), 'manager', { self: true });
      return [[await Invoice.where({ customer: Customer.SUPPORT_REP_ID.in(team) }).sum('total')]];
    },
    `${BELOW} SELECT sum(i.Total) FROM Invoice i JOIN Customer c ON c.CustomerId = i.CustomerId
     JOIN below b ON b.id = c.SupportRepId JOIN Employee m ON m.EmployeeId = b.boss WHERE m.Title = 'Sales Manager'`,
  ],
  'employees who were hired before their manager': [
    () =>
      table(
        Employee.query()
          .innerJoin('boss', Employee, (boss) =>
            boss.ID.eq(Employee.MANAGER_ID).and(boss.HIRE_DATE.gt(Employee.HIRE_DATE)),
          )
          .values('lastName', 'boss.lastName'),
      ),
    `SELECT e.LastName, b.LastName FROM Employee e JOIN Employee b ON b.EmployeeId = e.ReportsTo
     WHERE b.HireDate > e.HireDate ORDER BY e.EmployeeId`,
  ],
  'everyone in Canada, customer or employee': [
    () => {
      const people = (model, role) =>
        model
          .where({ country: 'Canada' })
          .derive({ name: concat(model.FIRST_NAME, ' ', model.LAST_NAME), role: constant(role) });
      return table(
        unionAll(people(Customer, 'customer'), people(Employee, 'employee')).query().orderBy('-role').values(),
      );
    },
    ({ fullName }) => `SELECT ${fullName('c')}, 'customer' FROM Customer c WHERE Country = 'Canada'
      UNION ALL SELECT ${fullName('e')}, 'employee' FROM Employee e WHERE Country = 'Canada' ORDER BY 2 DESC, 1`,
  ],
  'the cities of customers and employees': [
    () =>
      column(
        union(...[Customer, Employee].map((model) => model.query().derive({ city: 'city' })))
          .query()
          .pluck('city'),
      ),
    'SELECT City FROM Customer UNION SELECT City FROM Employee ORDER BY 1',
  ],
  'customers who bought both jazz and blues': [
    () => column(intersect(buyersOf('Jazz'), buyersOf('Blues')).query().pluck('id')),
    `SELECT CustomerId FROM Customer WHERE CustomerId IN (${buyersSql('Jazz')})
     AND CustomerId IN (${buyersSql('Blues')}) ORDER BY 1`,
  ],
  'tracks of one playlist that never sold': [
    () => {
      const ids = (query) => query.derive({ id: 'trackId' });
      const Unsold = except(ids(PlaylistTrack.where({ playlistId: 16 })), ids(InvoiceLine.query()));
      return column(Track.where(Track.ID.in(Unsold.query())).pluck('name'));
    },
    `SELECT Name FROM Track WHERE TrackId IN (SELECT TrackId FROM PlaylistTrack WHERE PlaylistId = 16)
     AND TrackId NOT IN (SELECT TrackId FROM InvoiceLine) ORDER BY TrackId`,
  ],
  'customers paged by what they spent, with their last invoice': [
    async () => {
      const spent = scalar(invoices().select(sum('total')));
      const query = Customer.query().annotate({
        spent,
        last: scalar(invoices().orderBy('-invoiceDate').select('total')),
      });
      return (await walkPages(query.orderBy('-spent'), 25)).flat().map((row) => [row.id, row.spent, row.last]);
    },
    `SELECT CustomerId, round(sum(Total), 2) AS spent,
       (SELECT Total FROM Invoice l WHERE l.CustomerId = i.CustomerId ORDER BY InvoiceDate DESC LIMIT 1)
     FROM Invoice i GROUP BY CustomerId ORDER BY spent DESC, CustomerId`,
  ],
  'customers who spent more than the mean': [
    () => {
      const Spending = spending();
      const query = Customer.query().innerJoin('own', Spending, (own) => own.CUSTOMER_ID.eq(Customer.ID));
      return table(
        query.where(Spending.SPENT.gt(scalar(Spending.query().select(avg('spent'))))).values('email', 'own.spent'),
      );
    },
    `SELECT c.Email, sum(i.Total) FROM Customer c JOIN Invoice i ON i.CustomerId = c.CustomerId GROUP BY c.CustomerId, c.Email
     HAVING sum(i.Total) > (SELECT sum(Total) / count(DISTINCT CustomerId) FROM Invoice) ORDER BY c.CustomerId`,
  ],
  'customers with a company or a large invoice': [
    () =>
      column(
        Customer.where(or(Customer.COMPANY.isNotNull(), exists(invoices().where(Invoice.TOTAL.gt(20))))).pluck('id'),
      ),
    `SELECT CustomerId FROM Customer WHERE Company IS NOT NULL
     OR CustomerId IN (SELECT CustomerId FROM Invoice WHERE Total > 20) ORDER BY 1`,
  ],
  'tracks that are the longest of their album, and over twenty minutes': [
    () => {
      const longest = scalar(Track.where(Track.ALBUM_ID.eq(outer(Track.ALBUM_ID))).select(max('milliseconds')));
      const tracks = Track.where(Track.MILLISECONDS.gt(1_200_000), Track.MILLISECONDS.eq(longest));
      return table(
        tracks.annotate({ minutes: Track.MILLISECONDS.dividedBy(60_000).floor() }).values('name', 'minutes'),
      );
    },
    `SELECT Name, round((Milliseconds - Milliseconds % 60000) / 60000) FROM Track t WHERE Milliseconds > 1200000
     AND NOT EXISTS (SELECT 1 FROM Track o WHERE o.AlbumId = t.AlbumId AND o.Milliseconds > t.Milliseconds) ORDER BY TrackId`,
  ],
  'the titles of artists with three albums': [
    () =>
      table(
        Artist.query()
          .innerJoin('album', Album, (album) => album.ARTIST_ID.eq(Artist.ID))
          .groupBy('id')
          .having(count().eq(3))
          .values({ name: 'name', titles: stringAgg(Album.TITLE, ', ', { orderBy: 'album.title' }) }),
      ),
    ({ list }) => `SELECT r.Name, ${list('a.Title')} FROM Artist r JOIN Album a ON a.ArtistId = r.ArtistId
      GROUP BY r.ArtistId, r.Name HAVING count(*) = 3 ORDER BY r.ArtistId`,
  ],
};
