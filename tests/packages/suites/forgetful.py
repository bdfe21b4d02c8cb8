import sys
import time

import anteroom_oauth

print(anteroom_oauth.start().issuer, flush=True)
if sys.argv[1:] == ["hang"]:
    time.sleep(600)
