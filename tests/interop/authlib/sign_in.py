"""Signs in as Authlib does by default, which is without PKCE, and prints the userinfo or the error.

Usage: sign_in.py ISSUER CLIENT_ID CLIENT_SECRET, beside an auto-approving Anteroom.
"""

import json
import sys

import requests
from authlib.integrations.requests_client import OAuth2Session

issuer, client_id, client_secret = sys.argv[1:]
metadata = requests.get(f"{issuer}/.well-known/openid-configuration").json()
session = OAuth2Session(
    client_id, client_secret, scope="openid email", redirect_uri="http://127.0.0.1/callback"
)
url, state = session.create_authorization_url(metadata["authorization_endpoint"])
callback = requests.get(url, allow_redirects=False).headers["location"]
if "error=" in callback:
    print(json.dumps({"refused": callback}))
else:
    session.fetch_token(metadata["token_endpoint"], authorization_response=callback, state=state)
    print(session.get(metadata["userinfo_endpoint"]).text)
