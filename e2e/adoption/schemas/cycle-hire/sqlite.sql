-- A cycle hire firm, in the conventions of databases that were ported to SQLite.

-- From a server: its types, named constraints, and triggers in place of ON UPDATE.
CREATE TABLE maker (maker_id numeric NOT NULL, name CHAR(20) NOT NULL, last_update TIMESTAMP NOT NULL, PRIMARY KEY (maker_id));
CREATE TABLE bike (
  bike_id int NOT NULL,
  title VARCHAR(255) NOT NULL,
  description BLOB SUB_TYPE TEXT DEFAULT NULL,
  built VARCHAR(4) DEFAULT NULL,
  maker_id SMALLINT NOT NULL,
  original_maker_id SMALLINT DEFAULT NULL,
  price DECIMAL(4,2) DEFAULT 4.99 NOT NULL,
  grade VARCHAR(10) DEFAULT 'A',
  extras VARCHAR(100) DEFAULT NULL,
  active CHAR(1) DEFAULT 'Y' NOT NULL,
  last_update TIMESTAMP NOT NULL DEFAULT (DATETIME('now', 'localtime')),
  PRIMARY KEY (bike_id),
  CONSTRAINT CHECK_extras CHECK(extras is null or
                                extras like '%Bell%'),
  CONSTRAINT CHECK_grade CHECK(grade in ('A','B-1',"C+")),
  CONSTRAINT fk_bike_maker FOREIGN KEY (maker_id) REFERENCES maker (maker_id) ON DELETE NO ACTION ON UPDATE CASCADE,
  CONSTRAINT fk_bike_maker_original FOREIGN KEY (original_maker_id) REFERENCES maker (maker_id)
);
CREATE INDEX idx_fk_maker_id ON bike(maker_id);
CREATE TRIGGER bike_trigger_ai AFTER INSERT ON bike BEGIN
  UPDATE bike SET last_update = DATETIME('NOW') WHERE rowid = new.rowid;
END;
CREATE TABLE spare (spare_id numeric NOT NULL PRIMARY KEY, maker_id INT REFERENCES maker, cost NUMBER(8,2), noted VARCHAR2(20));

-- From a desktop database: brackets, text keys, flags as text, and views with computed columns.
CREATE TABLE [Riders] (
  [RiderID] TEXT, [Photo] BLOB, [BirthDate] DATE, [ReportsTo] TEXT, [Notes] NTEXT,
  PRIMARY KEY (`RiderID`),
  FOREIGN KEY ([ReportsTo]) REFERENCES [Riders] ([RiderID]) ON DELETE NO ACTION ON UPDATE NO ACTION
);
CREATE TABLE [Couriers] ([CourierID] INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, [CompanyName] TEXT NOT NULL);
CREATE TABLE [Hires] (
  [HireID] INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
  [RiderID] TEXT,
  [HireDate] DATETIME,
  [ShipVia] INTEGER,
  [Freight] NUMERIC DEFAULT 0,
  [Ended]TEXT NOT NULL DEFAULT '0',
  FOREIGN KEY ([RiderID]) REFERENCES [Riders] ([RiderID]),
  FOREIGN KEY ([ShipVia]) REFERENCES [Couriers] ([CourierID])
);
CREATE TABLE [Hire Details] (
  [HireID]INTEGER NOT NULL, [BikeID]INTEGER NOT NULL, [UnitPrice]NUMERIC NOT NULL DEFAULT 0, [Discount]REAL NOT NULL DEFAULT 0,
  PRIMARY KEY ("HireID","BikeID"),
  CHECK ([Discount]>=(0) AND [Discount]<=(1)),
  CHECK ([UnitPrice]>=(0)),
  FOREIGN KEY ([HireID]) REFERENCES [Hires] ([HireID]),
  FOREIGN KEY ([BikeID]) REFERENCES [bike] ([bike_id])
);
CREATE TABLE [RiderDemographics] ([RiderTypeID]TEXT NOT NULL, [RiderDesc]TEXT, PRIMARY KEY ("RiderTypeID"));
CREATE TABLE [RiderRiderDemo] (
  [RiderID]TEXT NOT NULL, [RiderTypeID]TEXT NOT NULL, PRIMARY KEY ("RiderID","RiderTypeID"),
  FOREIGN KEY ([RiderID]) REFERENCES [Riders] ([RiderID]),
  FOREIGN KEY ([RiderTypeID]) REFERENCES [RiderDemographics] ([RiderTypeID])
);
CREATE VIEW [Hires Qry] AS SELECT * FROM Hires JOIN Riders ON Hires.RiderID = Riders.RiderID;
CREATE VIEW [Sales for 1997] AS SELECT HireID, Sum(UnitPrice * (1 - Discount) / 100) * 100, 'Riders' AS Relationship
  FROM [Hire Details] GROUP BY HireID;
CREATE VIEW [Nothing Yet] AS SELECT Sum(UnitPrice) AS Total FROM [Hire Details] GROUP BY HireID HAVING 0;

-- From spreadsheets: empty text for NULL, a row of headings, and keys of another type than their target's.
CREATE TABLE results (
  "index" INTEGER, "yearID" INTEGER NOT NULL, "riderID" TEXT NOT NULL, "2B" INTEGER, "W-L%" FLOAT, "" TEXT,
  courier TEXT REFERENCES Couriers, PRIMARY KEY ("yearID", "riderID")
);
CREATE TABLE laps (id, hire_id REFERENCES Hires, seconds DEFAULT 0, day DATE DEFAULT '', lit BOOLEAN DEFAULT 'f', PRIMARY KEY (id));

INSERT INTO maker VALUES (1, 'Raleigh', '2006-02-15 05:02:19.000');
INSERT INTO bike (bike_id, title, description, built, maker_id) VALUES (1, 'Roadster', 'Black.', '2006', 1);
INSERT INTO Riders VALUES ('ALFKI', x'ffd8ff', '1968-12-08', NULL, ''), ('Val2 ', NULL, NULL, 'ALFKI', NULL);
INSERT INTO Couriers VALUES (1, 'Speedy');
INSERT INTO Hires VALUES (1, 'ALFKI', '2016-07-04', 1, 32.38, '0'), (2, 'ALFKI', '2016-07-05 10:30:00', 1, 22, '1');
INSERT INTO [Hire Details] VALUES (1, 1, 14, 0), (2, 1, 9.8, 0.15);
INSERT INTO results VALUES (0, 1871, 'a', '', 0.5, 'x', '1'), (1, 1872, 'a', 4, '', 'y', NULL);
INSERT INTO laps (id, hire_id, day) VALUES (1, 1, '2024-03-01'), (2, 1, '');
