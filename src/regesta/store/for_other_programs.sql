-- For other programs, such as Datasette or R. Later releases keep these views and their columns.

CREATE VIEW IF NOT EXISTS all_columns AS
SELECT names.key AS key, names.value AS name
FROM facts, json_each(facts.value) AS names WHERE facts.name = 'names';

CREATE VIEW IF NOT EXISTS all_pages AS
SELECT
    json_extract(scan.value, '$.page') AS page,
    json_extract(scan.value, '$.lines') AS lines,
    json_extract(scan.value, '$.records') AS records,
    json_extract(scan.value, '$.unread') AS unread,
    json_extract(scan.value, '$.checked') AS checked,
    (
        SELECT image.value FROM json_each(pages.origin, '$.images') AS image
        WHERE image.key = json_extract(scan.value, '$.page')
    ) AS image,
    json_extract(pages.origin, '$.frame') + 1 AS frame
FROM pages JOIN tallies ON tallies.page = pages.id, json_each(tallies.summaries) AS scan
ORDER BY pages.position, pages.id, scan.key;

CREATE VIEW IF NOT EXISTS all_lines AS
SELECT
    json_extract(line.value, '$[0]') AS page,
    json_extract(line.value, '$[1]') AS line_id,
    json_extract(line.value, '$[2]') AS text,
    json_extract(line.value, '$[3]') AS confidence,
    nullif(json_extract(line.value, '$[4]'), 0) AS record,
    coalesce(
        (SELECT name FROM all_columns WHERE key = json_extract(line.value, '$[5]')),
        json_extract(line.value, '$[5]')
    ) AS column_name,
    json_extract(line.value, '$[6]') AS role,
    json_extract(line.value, '$[7]') AS checked
FROM pages JOIN page_lines ON page_lines.page = pages.id,
    json_each(page_lines.lines) AS scan, json_each(scan.value) AS line
ORDER BY pages.position, pages.id, scan.key, line.key;

CREATE VIEW IF NOT EXISTS all_records AS
SELECT
    json_extract(content.row, '$.page') AS page,
    json_extract(content.row, '$.number') AS record,
    json_extract(content.row, '$.text') AS text,
    entries.confidence AS confidence,
    json_extract(content.row, '$.checked') AS checked
FROM pages JOIN entries ON entries.page = pages.id
    JOIN entry_contents AS content ON content.id = entries.id
WHERE entries.role = ''
ORDER BY pages.position, pages.id, entries.place;

CREATE VIEW IF NOT EXISTS all_cells AS
SELECT
    json_extract(content.row, '$.page') AS page,
    json_extract(content.row, '$.number') AS record,
    coalesce((SELECT name FROM all_columns WHERE key = cell.key), cell.key) AS column_name,
    json_extract(cell.value, '$.text') AS text,
    json_extract(cell.value, '$.confidence') AS confidence,
    json_extract(cell.value, '$.checked') AS checked
FROM entries JOIN entry_contents AS content ON content.id = entries.id,
    json_each(content.row, '$.cells') AS cell
WHERE entries.role = '' AND cell.key != '';

CREATE VIEW IF NOT EXISTS all_fields AS
SELECT
    json_extract(content.row, '$.page') AS page,
    json_extract(content.row, '$.number') AS record,
    json_extract(field.value, '$.label') AS label,
    json_extract(field.value, '$.text') AS text,
    json_extract(field.value, '$.confidence') AS confidence,
    json_extract(field.value, '$.checked') AS checked
FROM entries JOIN entry_contents AS content ON content.id = entries.id,
    json_each(content.row, '$.fields') AS field
WHERE entries.role = '';
