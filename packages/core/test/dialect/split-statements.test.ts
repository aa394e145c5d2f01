import { mysql } from '@rerio/dialect-mysql';
import { postgres } from '@rerio/dialect-postgres';
import { sqlite } from '@rerio/dialect-sqlite';
import { expect, test } from 'vitest';

const dialects = { sqlite: sqlite(undefined), postgres: postgres(undefined), mysql: mysql(undefined) };

test.for([
  ['sqlite', `SELECT ';', "a;b", [c;d], 'e\\'`],
  ['sqlite', 'CREATE TRIGGER t AFTER INSERT ON a BEGIN SELECT CASE WHEN new.end THEN 1 END; SELECT 2; END'],
  ['sqlite', 'CREATE TABLE a (trigger, begin)'],
  ['postgres', `SELECT E'\\';', $x$ ; $$ ; $x$ /* ; /* ; */ ; */`],
  ['postgres', 'CREATE FUNCTION f() RETURNS int BEGIN ATOMIC SELECT 1; SELECT 2; END'],
  ['mysql', "SELECT 'a\\';', `b;`, 1--1 # ;\n, 2"],
  ['mysql', 'CREATE PROCEDURE p() BEGIN IF 1 THEN DO 1; END IF; CASE 1 WHEN 1 THEN DO 2; END CASE; DO 3; END'],
  ['sqlite', "CREATE TEMP TRIGGER IF NOT EXISTS t UPDATE OF begin, end ON begin BEGIN UPDATE a SET end = 'x'; END"],
  ['sqlite', 'CREATE TRIGGER t INSERT ON a FOR EACH ROW WHEN begin BEGIN SELECT begin, loop FROM a; /* ; */ END'],
  ['postgres', 'CREATE TRIGGER begin BEFORE UPDATE OF begin ON a FOR EACH ROW EXECUTE FUNCTION begin()'],
  ['postgres', 'CREATE TRIGGER t BEFORE UPDATE OF begin ON a EXECUTE FUNCTION f()'],
  ['postgres', 'CREATE FUNCTION begin(begin int) RETURNS begin SET search_path = a, begin AS $é$ BEGIN; $é$'],
  ['postgres', 'CREATE FUNCTION f(begin int) RETURNS int RETURN CASE WHEN true THEN begin END'],
  ['postgres', 'CREATE PROCEDURE p() LANGUAGE sql SET a = b BEGIN ATOMIC SELECT 1 end; SELECT begin FROM a; END'],
  ['postgres', 'CREATE PROCEDURE p() BEGIN ATOMIC END'],
  ['postgres', 'CREATE EVENT TRIGGER t ON ddl_command_end EXECUTE FUNCTION f()'],
  ['postgres', 'CREATE RULE r AS ON INSERT TO a DO (SELECT 1; SELECT 2)'],
  ['postgres', 'BEGIN'],
  ['postgres', 'END'],
  [
    'mysql',
    'CREATE TRIGGER t BEFORE INSERT ON a FOR EACH ROW SET new.a = IF(1, 2, 3), @begin = CASE WHEN 1 THEN 2 END',
  ],
  ['mysql', 'CREATE DEFINER = event@localhost TRIGGER t AFTER INSERT ON a FOR EACH ROW FOLLOWS u BEGIN DO 1; END'],
  ['mysql', 'CREATE DEFINER = CURRENT_USER() PROCEDURE p() READS SQL DATA SELECT begin FROM a FOR UPDATE'],
  ['mysql', "CREATE PROCEDURE p() COMMENT 'a' NOT DETERMINISTIC l: LOOP DROP TABLE IF EXISTS a; LEAVE l; END LOOP l"],
  [
    'mysql',
    'CREATE PROCEDURE p() WHILE @do DO BEGIN END; IF (1) THEN DO 1; ELSEIF 2 THEN BEGIN END; ELSE BEGIN DO 3; END; END IF; END WHILE',
  ],
  ['mysql', 'CREATE PROCEDURE p() IF CASE WHEN end THEN 1 END THEN BEGIN DO 1; END; END IF'],
  ['mysql', 'CREATE FUNCTION f() RETURNS char(1) CHARACTER SET utf8 NO SQL BEGIN DECLARE begin int; RETURN begin; END'],
  ['mysql', 'CREATE FUNCTION IF NOT EXISTS f() RETURNS int RETURN IF(1, 2, 3)'],
  ['mysql', 'ALTER EVENT e DO BEGIN DO 1; DO 2; END'],
  ['mysql', 'BEGIN NOT ATOMIC FOR i IN 1..3 DO DO i; END FOR; END'],
  ['mysql', 'IF @a THEN DO 1; END IF'],
  ['mysql', '/*M! SET @a = 1 */'],
])('%s keeps this whole: %s', async ([name, statement]) => {
  const planner = await dialects[name].schema.planner();
  expect(planner.splitStatements(`;${statement};\nSELECT 1 -- last\n; -- nothing`)).toEqual([
    statement,
    'SELECT 1 -- last\n',
  ]);
});
