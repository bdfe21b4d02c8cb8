"""Stands where a desktop's panel would: it takes tray icons and notifications, and prints each."""

import json

from jeepney import HeaderFields, MessageType, new_method_return
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

HOST = ("b", True)
ANSWERS = {
    "Get": ("v", (HOST,)),
    "GetAll": ("a{sv}", ({"IsStatusNotifierHostRegistered": HOST},)),
    "Notify": ("u", (1,)),
}

bus = open_dbus_connection()
for name in ["org.kde.StatusNotifierWatcher", "org.freedesktop.Notifications"]:
    bus.send_and_get_reply(message_bus.RequestName(name))
print(json.dumps({"ready": True}), flush=True)

while True:
    call = bus.receive()
    if call.header.message_type != MessageType.method_call:
        continue
    method = call.header.fields[HeaderFields.member]
    bus.send(new_method_return(call, *ANSWERS.get(method, ())))
    if method == "RegisterStatusNotifierItem":
        print(json.dumps({"icon": call.header.fields[HeaderFields.sender]}), flush=True)
    elif method == "Notify":
        print(json.dumps({"notification": call.body[3]}), flush=True)
