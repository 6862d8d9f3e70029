"""What a sheet holds, without the report on how it was read."""

from dmapd_fleet.files.sheets.columns import Choices
from dmapd_fleet.files.sheets.reader import read_catalogue_sheet, read_order_sheet


def read_orders(data, source, **options):
    return [each.order for each in read_order_sheet(data, source, Choices(), **options).orders]


def read_catalogue(data, source):
    return read_catalogue_sheet(data, source, Choices()).skus
