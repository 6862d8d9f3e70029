"""Sheets sent to a running fleet, over HTTP and by `dmapd`, against the real ROS graph."""

from dmapd_fleet.cli.main import main


def upload(fleet, text, *columns):
    headers = {"Content-Type": "text/csv"}
    return fleet.http.post("/orders.csv", content=text, headers=headers, params={"column": columns})


def test_the_reply_says_how_the_sheet_was_read(fleet):
    text = "order,sku,Menge,status,Note\nde1,tea,2,,\nde2,tea,1,cancelled,\nde3,tea,1,shipped,\n"
    assert "'Menge=quantity'" in upload(fleet, text).json()["reason"]
    assert upload(fleet, text, "Menge").json()["field"] == "column"
    reply = upload(fleet, text, "Menge=quantity").json()
    assert (reply["applied"], reply["columns_ignored"]) == (1, ["Note"])
    assert reply["columns_used"]["Menge"] == "quantity"
    assert reply["skipped"] == [
        {"line": 3, "order": "de2", "reason": "cancelled"},
        {"line": 4, "order": "de3", "reason": "shipped already"},
    ]
    assert len(fleet.completed("de1")["items"]) == 2
    assert fleet.http.get("/orders/de2").status_code == 404


def test_a_refusal_names_the_line_of_the_cell_at_fault(fleet):
    text = "order,sku,qty,station\n\nl1,tea,3,\nl2,tea,1,\nl2,tea,1,moon\nl1,caviar,1,\n"
    problem = upload(fleet, text).json()
    assert problem["field"] == "line 6"
    assert "line 5: there is no station 'moon'" in problem["reason"]
    assert "columns used" in problem["reason"]


def test_an_open_order_that_a_later_sheet_marks_cancelled_is_named(fleet):
    with fleet.paused():
        upload(fleet, "order,sku,status\nregret,tea,processing")
        reply = upload(fleet, "order,sku,status\nregret,tea,cancelled").json()
    assert "placed before and still open, though marked cancelled here: regret" in reply["notes"]
    fleet.completed("regret")


def test_the_verbs_take_columns_and_report_them(fleet, tmp_path, capsys):
    stock, orders = tmp_path / "stock.csv", tmp_path / "orders.csv"
    stock.write_text("sku,x,y,Bestand\nbay leaf,4,5,9\n")
    orders.write_text("order,sku,Stück,Due date\nverb,bay\xa0leaf,2,2026-01-05\n")
    assert main(["stock", str(stock), "--column=Bestand=quantity", "--url", fleet.url]) == 0
    columns = ["--column", "Stück=quantity", "--column", "Due date=ignore"]
    assert main(["order", "import", str(orders), *columns, "--url", fleet.url]) == 0
    out, err = capsys.readouterr()
    assert out == "Dispensers set: 1\nOrders placed: 1; placed before: 0\n"
    assert f"{stock}: columns used: sku, x, y, Bestand as quantity" in err
    assert f"{orders}: columns ignored: Due date" in err
    assert len(fleet.completed("verb")["items"]) == 2
